"""The operator's settings. They lie beside the library, so they hold in whatever folder the server is started."""

import os
import re
import tomllib
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import StrictBool, field_validator

from mortcore.errors import MortcoreError
from mortcore.library.database import library_path
from mortcore.settings import Settings

_ADDRESS_OR_DOMAIN = re.compile(r"[^@\s*,;]*@[^@\s*,;]+")
_HOST = re.compile(r"\*|(\*\.)?[\w.-]+|[0-9a-f]*:[0-9a-f]*:[0-9a-f:]*")


class ServerSettings(Settings):
    """What server.toml holds; docs/deployment.md explains each key. A list of people that is left out is None."""

    require_login: StrictBool | None = None
    editors: tuple[str, ...] | None = None
    approvers: tuple[str, ...] | None = None
    experts: tuple[str, ...] | None = None
    independent_approval: StrictBool = False
    experts_without_login: StrictBool = False
    trust_provider_email: StrictBool = False
    hosts: tuple[str, ...] = ()
    auth: dict[str, Any] | None = None

    @field_validator("editors", "approvers", "experts")
    @classmethod
    def _addresses_or_domains(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        for entry in entries:
            if not _ADDRESS_OR_DOMAIN.fullmatch(entry):
                raise ValueError(
                    f"write '{entry}' as name@example.org, or as @example.org for a whole domain"
                )
        return tuple(entry.lower() for entry in entries)

    @field_validator("hosts")
    @classmethod
    def _host_names(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        for entry in entries:
            if not _HOST.fullmatch(entry.lower()):
                raise ValueError(f"write '{entry}' as a name alone, such as mortcore.example.org")
        return entries

    @field_validator("auth")
    @classmethod
    def _nothing_misplaced(cls, auth: dict[str, Any]) -> dict[str, Any]:
        # TOML puts a line that is added at the end of the file into the last section, where it would be ignored.
        if keys := stray_keys({"auth": auth}):
            raise ValueError(f"move {keys[0]} to the top of the file, above [auth]")
        return auth

    @property
    def lists_people(self) -> bool:
        """Whether only the people listed are let in."""
        return (self.editors, self.approvers, self.experts) != (None, None, None)


def stray_keys(secrets: dict[str, Any], in_auth: bool = False) -> list[str]:
    """The keys at the top of these secrets or under [auth] that are server.toml's own, even if misspelt."""
    # Another app's secrets may well have a `host`.
    names = ServerSettings.model_fields.keys() - {"auth", "hosts"}
    keys = [key for key in secrets if key == "hosts" or get_close_matches(key.lower(), names, cutoff=0.8)]
    for name, section in secrets.items():
        if isinstance(section, dict) and (in_auth or name == "auth"):
            keys += stray_keys(section, in_auth=True)
    return keys


def settings_path() -> Path:
    """Where server.toml is, or would be."""
    return library_path().with_name("server.toml").absolute()


def server_settings() -> ServerSettings:
    """The settings as this process first read them, so that a half-edited file cannot let anyone in."""
    return _read(settings_path())


def switched_on(variable: str) -> bool:
    """Whether an environment variable that stands for a flag of `mortcore app` is set."""
    return os.environ.get(variable, "") not in ("", "0")


def read_toml(path: Path) -> dict[str, Any]:
    """A file's values; none if there is no such file."""
    try:
        text = path.read_text(encoding="utf-8")
        if text.startswith("\ufeff"):  # Streamlit reads these files too, and cannot
            raise ValueError("it begins with a byte-order mark, where plain UTF-8 is needed")
        return tomllib.loads(text)
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise MortcoreError(f"{path} cannot be read: {reason}. Correct it, then start again.") from None


@cache
def _read(path: Path) -> ServerSettings:
    values = read_toml(path)
    try:
        return ServerSettings.checked(values)
    except MortcoreError as error:
        raise MortcoreError(f"{path}: {error}") from None
