"""Cells as numbers, whatever their decimal and thousands marks, and the signs for missing and suppressed."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mortcore.arrays import Bools, Floats
from mortcore.data.parsing.table import Table
from mortcore.errors import DataError

_MISSING = re.compile(
    r"|\.{1,3}|…|:( ?[abd-z]+)?|[-–—]|#?n/?a|n\.a\.?|nan|<na>|null|none|missing|not (applicable|available)|\\n"
)
_CONFIDENTIAL = re.compile(r": ?[a-z]*c[a-z]*|\[?[cx]\]?|\*+|confidential")
_LARGEST = 1e11


def read_numbers(table: Table, columns: Sequence[int], decimal: str | None) -> tuple[Floats, Floats]:
    """The least and the most that each cell can be, both (row, column); NaN where it is missing."""
    cells = pa.concat_arrays([table.columns[column] for column in columns])
    rows = len(table.lines)

    def error(place: int, problem: str) -> DataError:
        return table.error(place % rows, columns[place // rows], problem)

    low = high = _plain(cells) if decimal != "," else None
    if low is None or high is None:
        encoded = cells.dictionary_encode()
        codes = encoded.indices.to_numpy()
        try:
            low, high = _ranges(encoded.dictionary, decimal, table.separator)
        except _BadCell as bad:
            raise error(int(np.argmax(codes == bad.place)), bad.problem) from None
        exact = np.array_equal(low, high, equal_nan=True)
        low = low[codes]
        high = low if exact else high[codes]
    if (low < 0).any():
        raise error(int(np.argmax(low < 0)), "is negative. Correct it, or empty the cell if it is unknown.")
    if (low > _LARGEST).any():
        raise error(int(np.argmax(low > _LARGEST)), "is too large to be a count of people. Correct it.")
    shaped = low.reshape(len(columns), rows).T
    return shaped, shaped if high is low else high.reshape(len(columns), rows).T


def looks_numeric(table: Table, column: int) -> bool:
    """Whether most of a column's filled cells are numbers."""
    cells = table.columns[column]
    cells = cells.filter(pc.not_equal(cells, ""))[:2000]
    numbers = _matches(cells, r"^[-+<]?[\d.,' \x{a0}\x{202f}]*\d([eE][-+]?\d+)?$|^(?i:suppressed|na|[.:-])$")
    return bool(numbers.sum() > len(cells) / 2)


class _BadCell(Exception):
    def __init__(self, wrong: Bools, problem: str) -> None:
        self.place, self.problem = int(np.argmax(wrong)), problem


def _matches(cells: pa.Array, pattern: str) -> Bools:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def _plain(cells: pa.Array) -> Floats | None:
    """The numbers, quickly, if all are written as a program writes them."""
    try:
        values = (
            pc.if_else(pc.equal(cells, ""), None, cells).cast(pa.float64()).to_numpy(zero_copy_only=False)
        )
    except pa.ArrowInvalid:
        return None
    # With a point for thousands, nothing would read as 1000 or more.
    return values if (values >= 1000).any() or not _matches(cells, r"\.\d{3}$").any() else None


def _ranges(cells: pa.Array, decimal: str | None, separator: str) -> tuple[Floats, Floats]:
    bare = pc.replace_substring_regex(cells, r"^'|^=\"|\"$| [bdepu]{1,3}$", "")  # Eurostat flags: "12 p"
    bare = pc.replace_substring_regex(bare, r"[ '’\x{a0}\x{202f}\x{2009}](\d{3})", r"\1")
    bare = pc.replace_substring(bare, "−", "-")
    numeric = _matches(bare, r"^[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?$")
    mark = decimal or _decimal_mark(bare, numeric, separator)
    other = "," if mark == "." else "."
    wrong = numeric & ~_matches(bare, _written_with(mark))
    if wrong.any():
        raise _BadCell(wrong, f"does not fit the decimal mark '{mark}'. Write all numbers in one way.")
    plain = pc.replace_substring(pc.replace_substring(bare, other, ""), mark, ".")
    low = pc.if_else(pa.array(numeric), plain, None).cast(pa.float64()).to_numpy(zero_copy_only=False).copy()
    high = low.copy()
    for place in np.flatnonzero(~numeric):
        text = cells[place].as_py().casefold()
        if text == "suppressed":
            low[place], high[place] = 1, 9
        elif under := re.fullmatch(r"(<|<=|≤) ?([1-9]\d?)", text):
            low[place], high[place] = 0, int(under[2]) - (under[1] == "<")
        elif _CONFIDENTIAL.fullmatch(text):
            low[place], high[place] = 0, np.inf
        elif not _MISSING.fullmatch(text):
            problem = "is not a number. Correct it, or empty the cell if it is unknown."
            raise _BadCell(np.arange(len(cells)) == place, problem)
    return low, high


def _written_with(mark: str) -> str:
    other = "," if mark == "." else "."
    return rf"^[-+]?(\d*|[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}})([{mark}]\d*)?([eE][-+]?\d+)?$"


def _decimal_mark(cells: pa.Array, numeric: Bools, separator: str) -> str:
    point, comma = (numeric & _matches(cells, _written_with(mark)) for mark in ".,")
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if only_point or only_comma:
        return "." if only_point >= only_comma else ","
    doubtful = point & _matches(cells, "[.,]")
    if not doubtful.any():
        return "."
    # Every mark has three digits after it, as in 1.234.
    seen = "," if (doubtful & _matches(cells, ",")).any() else "."
    unmarked = numeric & ~doubtful
    large = (unmarked & _matches(cells, r"\d{4}")).any()
    # Whoever writes 17 without decimals would not write 1.230 with them.
    if not large and unmarked.any() and (doubtful & _matches(cells, "0$")).any():
        return "." if seen == "," else ","
    if separator in (",", " ", "") or (large and seen == "."):
        return "."
    raise _BadCell(
        doubtful,
        "may have a decimal mark or a thousands mark. Say which is the decimal mark (--decimal), "
        "or save the numbers without thousands marks.",
    )
