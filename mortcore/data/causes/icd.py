"""Sets of ICD-10 codes, read from and written as ranges such as "I20, I24, I25.2-I25.9"."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from operator import or_

Codes = int
"""A set of four-character codes, one bit each from A00.0 to Z99.9, so that & and | are the set operations."""

_CODE = r"\*?([A-Z])(\d\d)(?:\.?(\d))?"
_RANGE = re.compile(rf"{_CODE}(?:-{_CODE})?")


@lru_cache(maxsize=4096)
def parse_codes(text: str) -> Codes:
    """The codes that a list of ranges names; 0 if the text is anything else."""
    tidy = re.sub(r"\s*(?:[-–—]|\bTO\b)\s*", "-", text.upper())
    codes = 0
    for part in filter(None, re.split(r"[,;\s]+", tidy)):
        if not (match := _RANGE.fullmatch(part)):
            return 0
        start, stop = match.group(1, 2, 3), match.group(4, 5, 6)
        first, last = _position(start, 0), _position(stop if match[4] else start, 9)
        if last < first:
            return 0
        codes |= (1 << last + 1) - (1 << first)
    return codes


def union(sets: Iterable[Codes]) -> Codes:
    """Every code that is in any of the sets."""
    return reduce(or_, sets, 0)


def without_inner(whole: Codes, sets: Iterable[Codes]) -> Codes:
    """What is left of a set after taking out the smaller sets that lie wholly inside it."""
    return whole & ~union(part for part in sets if part != whole and not part & ~whole)


def format_codes(codes: Codes) -> str:
    """The shortest list of ranges that names these codes."""
    return format_ranges(codes, lambda number: f"{chr(ord('A') + number // 100)}{number % 100:02d}")


def format_ranges(codes: int, category: Callable[[int], str]) -> str:
    """The runs in a bit set that has ten codes to a category. `category` names a category from its number."""
    ranges = []
    for run in re.finditer("1+", f"{codes:b}"[::-1]):
        first, last = run.start(), run.end() - 1
        whole = first % 10 == 0 and last % 10 == 9
        ends = [
            category(end // 10) if whole else f"{category(end // 10)}.{end % 10}" for end in (first, last)
        ]
        ranges.append("-".join(dict.fromkeys(ends)))
    return ", ".join(ranges)


def _position(code: tuple[str, ...], default: int) -> int:
    letter, number, decimal = code
    return (ord(letter) - ord("A")) * 1000 + int(number) * 10 + (int(decimal) if decimal else default)
