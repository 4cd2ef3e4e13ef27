"""Age groups, and bands made of them."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from operator import attrgetter

import pandas as pd

from mortcore.errors import DataError

OLDEST_AGE_NEEDED = 79  # for a life expectancy, unless the last group is open

Band = tuple[int, int | None]
"""First and last age of a run of age groups, both included. A last age of None means 'and over'."""


@dataclass(frozen=True)
class AgeGroup:
    """Ages `first` to `last` in completed years; `last` is None for an open group. Prints as 0, 1-4, 95+."""

    first: int
    last: int | None

    @property
    def width(self) -> float:
        """Years of age covered; infinite for an open group."""
        return float("inf") if self.last is None else float(self.last - self.first + 1)

    @property
    def middle(self) -> float:
        """The exact age at the group's centre; 2.5 years in for an open group."""
        return self.first + (2.5 if self.last is None else self.width / 2)

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.first}+"
        return str(self.first) if self.last == self.first else f"{self.first}-{self.last}"


def age_groups(starts: Sequence[int], last: int | None = None) -> tuple[AgeGroup, ...]:
    """Consecutive groups that begin at `starts`. The final one ends at `last`, or is open."""
    ends = [start - 1 for start in starts[1:]]
    return tuple(
        AgeGroup(int(a), b if b is None else int(b)) for a, b in zip(starts, [*ends, last], strict=True)
    )


def band_slice(groups: Sequence[AgeGroup], band: Band | None) -> slice:
    """The groups that make up `band` (all of them for None). A band may not cut through a group.

    A last age at or past the start of the open group takes that whole group, so (0, 120) is every age.
    """
    if band is None:
        return slice(0, len(groups))
    first, last = band
    asked, held = AgeGroup(first, last), AgeGroup(groups[0].first, groups[-1].last)
    if last is not None and last < first:
        raise DataError(f"Ages {first} to {last} run backwards. Give the youngest age first.")
    if first < held.first or (held.last is not None and max(first, last or 0) > held.last):
        raise DataError(f"Ages {asked} reach outside the data, which hold ages {held}. Stay within those.")
    start = _holding(groups, first)
    stop = len(groups) - 1 if last is None else _holding(groups, last)
    whole = AgeGroup(groups[start].first, groups[stop].last)
    if first != whole.first or (last is not None and whole.last not in (None, last)):
        cut = groups[start] if first != whole.first else groups[stop]
        raise DataError(f"Ages {asked} cut through the age group {cut}. Use whole groups, such as {whole}.")
    return slice(start, stop + 1)


def bands_from(groups: Sequence[AgeGroup], starts: Collection[int]) -> list[Band]:
    """Bands that cover the groups, with a new one at each of `starts` where a group begins."""
    firsts = [group.first for at, group in enumerate(groups) if at == 0 or group.first in starts]
    return [(band.first, band.last) for band in age_groups(firsts, groups[-1].last)]


def age_index(groups: Sequence[AgeGroup]) -> pd.Index:
    """The groups as the labels of a table's rows or columns."""
    return pd.Index(map(str, groups), name="Age")


def band_phrase(band: Band | None) -> str:
    """'ages 20-54', 'ages 65+', 'age 0' or 'all ages'."""
    if band is None or band == (0, None):
        return "all ages"
    return f"{'age' if band[0] == band[1] else 'ages'} {AgeGroup(*band)}"


def _holding(groups: Sequence[AgeGroup], age: int) -> int:
    return bisect_right(groups, age, key=attrgetter("first")) - 1
