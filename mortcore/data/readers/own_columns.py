"""Which column of a user's own table holds what: guessed from its header, unless the user says."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mortcore.data.counts import Kind
from mortcore.data.parsing.age_labels import parse_age, settle_ages
from mortcore.data.parsing.labels import parse_cause, parse_year, sex_named
from mortcore.data.parsing.numbers import looks_numeric
from mortcore.data.parsing.table import Table, Unreadable
from mortcore.data.parsing.words import ROLES, key
from mortcore.data.request import Caution, NothingToRead
from mortcore.errors import DataError, choices
from mortcore.phrases import listed

_KINDS: tuple[Kind, ...] = ("deaths", "exposure")
_NOT_COUNTS = (
    r"\b(rates?|ratio|percent|share|per|lower|upper|mx|qx|id|index|unnamed|code|notes?|cohort|taux)\b"
)


@dataclass(frozen=True)
class Wide:
    """Columns of numbers whose headers are the labels of one axis."""

    axis: str
    labels: dict[int, Any]
    kind: Kind = "unsaid"


@dataclass(frozen=True)
class Columns:
    """The column in each role, and any runs of columns that are years, ages, sexes or causes."""

    roles: dict[str, int]
    wide: list[Wide] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def kind_named(text: str) -> Kind | None:
    """Deaths or exposure, if a title, a sheet or a file is named for just one of them."""
    spaced = f" {key(re.sub('[0-9]+', ' ', text))} "
    found = [k for k in _KINDS if any(f" {word} " in spaced for word in ROLES[k] if len(word) > 2)]
    return found[0] if len(found) == 1 else None


def guess_roles(table: Table, said: Mapping[str, str]) -> dict[str, int]:
    """The column for each role. `said` gives a role's header, or "" to leave the role out."""
    roles: dict[str, int] = {}
    for role, header in said.items():
        if role not in ROLES:
            raise DataError(f"A column cannot be the '{role}'. {choices(role, ROLES)}")
        if header and (column := table.find(key(header))) is not None:
            roles[role] = table.header.index(header) if header in table.header else column
    bare = [key(re.sub(r"[(\[].*[)\]]", "", header)) for header in table.header]
    for role, headers in ROLES.items():
        if role in roles or said.get(role) == "":
            continue
        for header in (*headers, "population") if role == "population" else headers:
            found = [at for at, name in enumerate(bare) if name == header and at not in roles.values()]
            if found := [at for at in found if _suits(table, at, role)]:
                if any(not table.columns[at].equals(table.columns[found[0]]) for at in found[1:]):
                    raise DataError(
                        f"{table.name} has {len(found)} different columns for the {role}: "
                        f"{listed(repr(table.header[at]) for at in found)}. Remove or rename all but one."
                    )
                roles[role] = found[0]
                break
    if "cause" not in roles and "icd10" in roles and said.get("cause") != "":
        roles["cause"] = roles.pop("icd10")
    return roles


def _suits(table: Table, column: int, role: str) -> bool:
    if role == "measure":
        return any(key(text) in ROLES[kind] for text in table.texts(column).labels[:50] for kind in _KINDS)
    if table.keys[column] == "population":
        return looks_numeric(table, column) == (role == "exposure")
    return True


def find_columns(table: Table, said: Mapping[str, str]) -> Columns:
    """How to read a long or a wide table."""
    roles = guess_roles(table, said)
    free = [at for at, header in enumerate(table.header) if header and at not in roles.values()]
    found = Columns(roles)
    if not {"deaths", "value"} & set(roles):
        found = _wide(table, roles, free)
    if found.wide and any(
        not name and looks_numeric(table, at) for at, name in enumerate(table.header) if at
    ):
        raise DataError(
            f"{table.name} has a column of numbers without a header, as if its headers took two rows. "
            "Give every column one header, and put the sex or the cause in a column of its own."
        )
    spread = {wide.axis for wide in found.wide}
    lacking = [role for role in ("age", "year") if role not in {*roles, *spread}]
    if not found.wide and not {"deaths", "exposure", "value"} & set(roles):
        lacking.append("deaths")
    if lacking:
        raise NothingToRead(
            f"{table.name}: no column was recognised as the {listed(lacking)}. Its headers are "
            f"{listed((repr(h[:30]) for h in table.header), 10)}. Say which column is which "
            f"(--column {lacking[0]}=HEADER), or use the headers sex, cause, age, year, deaths and exposure."
        )
    return found


def _wide(table: Table, roles: dict[str, int], free: list[int]) -> Columns:
    for axis, parse in (("year", parse_year), ("age", parse_age), ("sex", _sex)):
        if axis in roles:
            continue
        runs: dict[Kind, dict[int, Any]] = {}
        strange = []
        for column in free:
            kind, label = _parted(table.header[column])
            try:
                value = parse(label)
                runs.setdefault(kind, {})[column] = value
            except Unreadable as problem:
                strange += [f"{table.header[column]!r} {problem}"] if re.search(r"\d", label) else []
        if strange and axis != "sex" and (runs or "is a period" in strange[0]):
            raise DataError(f"{table.name}, in its header: {strange[0]}")
        if sum(map(len, runs.values())) > (axis != "sex"):
            notes: list[str] = []
            for labels in runs.values() if axis == "age" else ():
                ages, notes = settle_ages(
                    table.name, [table.header[at] for at in labels], list(labels.values())
                )
                labels.update(zip(labels, ages, strict=True))
            return Columns(roles, [Wide(axis, labels, kind) for kind, labels in runs.items()], notes)
    causes = [at for at in free if looks_numeric(table, at) and not re.search(_NOT_COUNTS, table.keys[at])]
    if "cause" not in roles and len(causes) > 1 and {"age", "year"} <= set(roles):
        labels = {column: parse_cause(table.header[column]) for column in causes}
        note = f"{table.name}: the columns {listed(labels.values())} are read as deaths by cause. "
        note += "If they are not, say which column holds the deaths (--column)."
        return Columns(roles, [Wide("cause", labels, "deaths")], [Caution(note)])
    return Columns(roles)


def _sex(text: str) -> str:
    if text.isdigit() or (sex := sex_named(text)) is None or sex == "unknown":
        raise Unreadable
    return sex


def _parted(header: str) -> tuple[Kind, str]:
    """'deaths_2019' as ("deaths", "2019")."""
    for kind in _KINDS:
        names = "|".join(word for word in ROLES[kind] if len(word) > 2)
        if match := re.fullmatch(rf"(?i)(?:{names})[ _.]+(.+)|(.+?)[ _.]+(?:{names})", header[:100]):
            return kind, match[1] or match[2]
    return "unsaid", header
