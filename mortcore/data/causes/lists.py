"""The cause lists that ship with mortcore, and the ICD-10 codes that a cause's name gives away."""

import csv
import re
from collections.abc import Mapping, Sequence
from functools import cache

from mortcore.data.causes.icd import Codes, format_codes, parse_codes, union
from mortcore.errors import DataError, choices
from mortcore.locations import ASSETS

ALL_CAUSES = "All causes"
REMAINDER = "Remaining causes"
GROUPINGS = {
    "soa-11": "Society of Actuaries, 11 causes",
    "hcd-short": "HCD short list, 16 causes",
    "icd-chapters": "ICD-10 chapters",
    "piveteau-7": "Piveteau, 7 causes",
    "ssa-6": "US Social Security, 6 causes",
}
"""The groupings whose groups are the same for all data, with their titles."""
COVID, COVID_FROM = "COVID-19", 2020
SPECIAL_CODES = {
    "U00-U99": "Codes for special purposes",
    "U00-U49": "Provisional assignment of new diseases of uncertain etiology",
}
"""The ICD-10 chapter and block that are nearly all COVID-19 from 2020, as CDC WONDER titles them."""


def grouping_codes(name: str) -> dict[str, str]:
    """Each group of a built-in grouping, in order, with its ICD-10 ranges."""
    if name not in GROUPINGS:
        raise DataError(f"There is no grouping '{name}'. {choices(name, GROUPINGS)}")
    codes = {row["group"]: row["icd10"] for row in asset_rows("groupings") if row["grouping"] == name}
    named = union(map(parse_codes, codes.values()))
    rest = format_codes(parse_codes("A00-R99, U00-U99, V01-Y98") & ~named)
    return {group: ranges or rest for group, ranges in codes.items()}


def hcd_list(size: int) -> dict[int, tuple[str, str]]:
    """Title and ICD-10 ranges by cause number, in the HCD list of 16, 103 or 104 causes."""
    if size == 16:
        return dict(enumerate(grouping_codes("hcd-short").items(), start=1))
    causes: dict[int, tuple[str, str]] = {}
    for row in asset_rows("hcd_intermediate"):
        number = int(row[f"code_{size}"])
        joined = ("Other ischemic heart diseases", "I20, I24, I25")
        causes[number] = joined if number in causes else (row["title"], row["icd10"])
    return causes


def gbd_groups() -> dict[str, str]:
    """By folded name, each Global Burden of Disease cause's soa-11 group (the SOA's table 11); "" if it spans two."""
    rows = asset_rows("gbd")
    return {name.casefold(): row["soa_11"] for row in rows for name in (row["cause"], rest_of(row["cause"]))}


def rest_of(cause: str) -> str:
    """The name for what is left of a cause when the causes inside it are taken out."""
    return REMAINDER if cause == ALL_CAUSES else f"Rest of: {cause}"


def covers_all_deaths(codes: Codes) -> bool:
    """Whether a list holds the common causes of every large chapter, as no selection of causes would."""
    common = "A41, C18, C34, E14, F03, G30, I21, I50, I64, J18, J44, K70, N18, V89, X70"
    return all(codes & parse_codes(code) for code in common.split(", "))


def ranges_cover_all_deaths(icd: Mapping[str, str]) -> bool:
    """As `covers_all_deaths`, for the written ranges of each cause."""
    return covers_all_deaths(union(map(parse_codes, icd.values())))


def is_covid(cause: str, ranges: str = "") -> bool:
    """Whether a cause is COVID-19, or the chapter of special codes that is little else."""
    codes = parse_codes(ranges)
    special = codes & parse_codes("U07-U12") and not codes & ~parse_codes("U00-U99")
    named = re.search(r"covid|sars-cov|coronavirus", cause, re.IGNORECASE)
    return bool(
        special or (named and not re.search(r"(?i)\b(non|not|excl\w*|except|without|incl\w*)\b", cause))
    )


@cache
def codes_in_use() -> Codes:
    """The codes that can be an underlying cause of death. Ranges in print also span codes that cannot."""
    listed = union(parse_codes(ranges) for _, ranges in hcd_list(104).values())
    return (listed | parse_codes("R00-R99, U00-U12")) & ~parse_codes("Y90-Y98")


def codes_from_names(names: Sequence[str]) -> dict[str, str]:
    """ICD-10 ranges of the causes whose names are a known list's, or are or hold codes: "Stroke (I60-I69)"."""
    named = [name for name in names if name not in (REMAINDER, ALL_CAUSES)]
    # The names in ssa-6 are too common to say which codes a user means by them.
    lists = [grouping_codes(name) for name in GROUPINGS if name != "ssa-6"]
    lists += [dict(hcd_list(size).values()) for size in (103, 104)]
    # One name means different codes in different lists, so the whole list must match.
    for known in lists:
        if len(named) > len(known) / 2 and all(name in known for name in named):
            return {name: known[name] for name in named}
    if len({name[:1] for name in named}) == 1 and all(re.fullmatch(r"[A-Z]\d+", name) for name in named):
        return {}  # Numbered causes, such as I001, I002... in newer HCD files: these are not ICD codes.
    codes = {name: ranges for name in named if (ranges := _codes_in(name))}
    residual = [name for name in named if name.casefold() == "all other diseases (residual)"]
    if residual and len(codes) == len(named) - 1:
        codes[residual[0]] = format_codes(parse_codes("D65-N99") & ~union(map(parse_codes, codes.values())))
    return codes


def _codes_in(name: str) -> str:
    bracketed = re.search(r"[(\[]([^()\[\]]*)[)\]]\s*$", name)
    leading = re.match(r"[A-Z]\d\d(\.\d)?(\s*[-–]\s*[A-Z]\d\d(\.\d)?)?(?=:?\s+[^\W\d]{3})", name)
    texts = (name, bracketed[1] if bracketed else "", leading[0] if leading else "")
    return next((format_codes(codes) for text in texts if (codes := parse_codes(text))), "")


@cache
def asset_rows(name: str) -> list[dict[str, str]]:
    """The rows of a table in assets/causes."""
    with (ASSETS / "causes" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
