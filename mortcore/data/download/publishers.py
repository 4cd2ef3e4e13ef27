"""The one way in to downloading, and the operator's switches."""

import os
import re

from mortcore.data.download import eurostat, who
from mortcore.data.download.bundle import Bundle
from mortcore.data.download.transfer import DownloadError
from mortcore.data.request import Progress

SWITCH = "MORTCORE_DOWNLOADS"


def downloads_allowed() -> bool:
    """False if the switch is set to anything but a word for yes, so that a slip leaves it off."""
    return os.environ.get(SWITCH, "").strip().casefold() in ("", "on", "1", "true", "yes")


def fetch(publisher: str, country: str, progress: Progress, refresh: bool = False) -> Bundle:
    """A country's files from "eurostat" or "who". `refresh` downloads WHO's zips again though they are cached."""
    if not downloads_allowed():
        raise DownloadError(
            f"Downloads are switched off here ({SWITCH}). Download the files in a browser instead."
        )
    if publisher == "eurostat":
        return eurostat.fetch(_base("MORTCORE_EUROSTAT_URL", eurostat.ADDRESS), country.strip(), progress)
    return who.fetch(_base("MORTCORE_WHO_URL", who.ADDRESS), country.strip(), progress, refresh)


def _base(variable: str, usual: str) -> str:
    address = os.environ.get(variable, "").strip() or usual
    if not re.match(r"https?://[^/]", address):
        raise DownloadError(f"{variable} is not a web address. Begin it with https://, or leave it unset.")
    return address.rstrip("/")
