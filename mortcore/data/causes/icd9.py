"""ICD-9 codes, written as "ICD-9 140-239, E800-E999", and the ICD-10 codes nearest to them."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from mortcore.data.causes.icd import Codes, format_codes, format_ranges, parse_codes, union
from mortcore.data.causes.lists import asset_rows

PREFIX = "ICD-9 "
_CODE = r"(E?)(\d{3})(?:\.?(\d))?\*?"
_RANGE = re.compile(rf"{_CODE}(?:-{_CODE})?")
_EXTERNAL = 10_000
_INJURIES = (1 << _EXTERNAL) - (1 << 8000)


@lru_cache(maxsize=32768)
def parse_icd9(text: str) -> int:
    """A bit for each four-digit code that the text names, with E codes after the others; 0 for any other text."""
    if not text.startswith(PREFIX):
        return 0
    codes = 0
    for part in text.removeprefix(PREFIX).replace(" ", "").split(","):
        if not (match := _RANGE.fullmatch(part)):
            return 0
        start = match.group(1, 2, 3)
        stop = (match[4] or match[1], match[5], match[6]) if match[5] else start
        first, last = _position(start, 0), _position(stop, 9)
        if last < first:
            return 0
        codes |= (1 << last + 1) - (1 << first)
    return codes


def format_icd9(codes: int) -> str:
    """The shortest text that names these codes."""
    return PREFIX + format_ranges(codes, lambda number: f"{'E' if number >= 1000 else ''}{number % 1000:03d}")


@lru_cache(maxsize=32768)
def nearest_icd10(text: str, external: bool) -> Codes:
    """The ICD-10 blocks that match the ICD-9 blocks which these codes touch.

    Args:
        external: codes from 800 with no E are external causes, as some offices write them, not kinds of injury.
    """
    codes = parse_icd9(text)
    if external:
        codes = codes & ~_INJURIES | (codes & _INJURIES) << _EXTERNAL
    return union(icd10 for icd9, icd10 in _blocks() if codes & icd9)


@cache
def _blocks() -> list[tuple[int, Codes]]:
    return [(parse_icd9(PREFIX + row["icd9"]), parse_codes(row["icd10"])) for row in asset_rows("icd9")]


def _position(code: tuple[str, ...], default: int) -> int:
    letter, number, decimal = code
    return (_EXTERNAL if letter else 0) + int(number) * 10 + (int(decimal) if decimal else default)


def joined_codes(ranges: Sequence[str]) -> str:
    """All the codes as one text; empty unless every cause has codes, and of the same revision."""
    if len(ranges) == 1:
        return ranges[0]
    if all(icd9 := [parse_icd9(text) for text in ranges]):
        return format_icd9(union(icd9))
    icd10 = [parse_codes(text) for text in ranges]
    return format_codes(union(icd10)) if all(icd10) else ""
