"""Finding the table in a text file or a workbook: its separator, header, title and footer."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from mortcore.data import limits
from mortcore.data.parsing.encodings import as_utf8
from mortcore.data.parsing.files import File, is_workbook
from mortcore.data.parsing.table import Table
from mortcore.data.parsing.words import header_score
from mortcore.data.request import Caution, NothingToRead
from mortcore.errors import DataError
from mortcore.phrases import listed

_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 60


def tables_in(file: File, encoding: str | None = None, *, keep_remarks: bool = False) -> Iterator[Table]:
    """The table in a text file, or in each visible sheet of a workbook that has one.

    A row with only its first cell filled is a remark, unless `keep_remarks` makes it a row like any other.
    """
    if not is_workbook(file):
        yield text_table(file.name, file.read(), encoding, keep_remarks)
        return
    sheets = {sheet: rows for sheet, rows in _sheets(file) if _header_row(rows[:_HEADER_WITHIN]) is not None}
    if not sheets:
        raise _no_table(file.name)
    for sheet, rows in sheets.items():
        name = file.name if len(sheets) == 1 else f"{file.name} (sheet {sheet})"
        at = _header_row(rows[:_HEADER_WITHIN]) or 0
        width = max(map(len, rows))
        header = rows[at] + [""] * (width - len(rows[at]))
        columns, _ = _padded(name, rows[at + 1 :], width, at + 2)
        yield replace(_trimmed(name, rows[:at], header, columns, keep_remarks), sheet=sheet)


def text_table(name: str, content: bytes, encoding: str | None = None, keep_remarks: bool = False) -> Table:
    """The table in delimited text."""
    content, notes = as_utf8(name, content, encoding)
    if re.search(rb"\\time(_period)?\"? *\t", content[:2000], re.IGNORECASE):
        # Eurostat's TSV parts its labels by commas and its years by tabs.
        content = content.replace(b'"', b"").replace(b"\t", b",")
    start = list(islice(io.BytesIO(content[:1_000_000]), _HEADER_WITHIN))
    separator, rows, at = _layout(name, [line.decode(errors="ignore").rstrip("\n") for line in start])
    header, body = rows[at], content[sum(map(len, start[: at + 1])) :]
    limits.refuse_past(limits.COLUMNS, len(header), f"{name} has {{}} columns", "Use a long table.")
    columns = _regular(body, separator, len(header))
    if columns is None:
        columns, short = _padded(name, _split(name, body.decode(), separator), len(header), at + 2)
        if short and short[-1] == at + 1 + len(columns[0]) and not body.endswith(b"\n") and len(short) == 1:
            raise DataError(f"{name} stops in the middle of line {short[-1]}. Download or save it again.")
        if short and separator == " ":
            raise DataError(f"{name}, line {short[0]}, has too few values. Download the file again.")
        if short:
            lines = listed(map(str, short), 4)
            notes.append(Caution(f"{name} has too few cells on line {lines}. The last ones count as empty."))
    table = _trimmed(name, rows[:at], header, columns, keep_remarks)
    return replace(table, separator=separator, notes=tuple(notes))


def _no_table(name: str) -> NothingToRead:
    return NothingToRead(f"{name} holds no table. It needs a row of headers with rows of numbers below.")


def _split(name: str, text: str, separator: str) -> Iterator[list[str]]:
    if separator == " " and '"' not in text:
        yield from (line.split() for line in io.StringIO(text))
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error as error:
        raise NothingToRead(f"{name} has a quotation mark that is never closed. Remove it.") from error


def _layout(name: str, lines: list[str]) -> tuple[str, list[list[str]], int]:
    """The separator under which some row looks most like a header, the rows, and which row that is."""
    found = []
    for separator in _SEPARATORS:
        rows = [next(_split(name, line[:100_000], separator), []) for line in lines]
        if (at := _header_row(rows)) is not None:
            width = len(rows[at])
            regular = sum(len(row) == width for row in rows[at + 1 :]) > (len(rows) - at - 1) / 3
            # Spaces part the words of any title, so they must be borne out by the rows below.
            if regular or separator != " ":
                score = header_score(rows[at])
                found.append(((score > 1, separator != " ", regular, score, width), separator, rows, at))
    if not found:
        raise _no_table(name)
    return max(found, key=lambda candidate: candidate[0])[1:]


def _header_row(rows: Sequence[list[str]]) -> int | None:
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not (widths := Counter(count for count in filled if count > 1)):
        return None
    usual = widths.most_common(1)[0][0]
    wide = [at for at, count in enumerate(filled) if count > 1 and count >= 0.6 * usual]
    return max(wide, key=lambda at: (header_score(rows[at]), filled[at] >= usual - 1, -at))


def _regular(body: bytes, separator: str, width: int) -> list[pa.Array] | None:
    """The columns, quickly, if every row has as many cells as the header."""
    if separator == " " or f'{separator} "'.encode() in body[:100_000]:
        return None
    names = [str(column) for column in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in body, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns]


def _padded(
    name: str, rows: Iterable[list[str]], width: int, first_line: int
) -> tuple[list[pa.Array], list[int]]:
    """The columns of ragged rows, and the lines that were short."""
    blocks: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
    short, long = [], []
    numbered = enumerate(rows, first_line)
    while block := list(islice(numbered, 20_000)):
        limits.refuse_past(
            5 * limits.CELLS, (block[-1][0] - first_line) * width, f"{name} has {{}} cells", "Split it."
        )
        for line, row in block:
            if len(row) == width:
                if long and any(row[1:]):
                    raise _too_long(name, long[0], width)
                continue
            if not _has_number(row[1:]):
                row[:] = [" ".join(row)]  # A remark, whose own commas or spaces part nothing.
            elif len(row) < width:
                short.append(line)
            elif any(cell.strip() for cell in row[width:]):
                long.append(line)
                if sum(_has_number([cell]) for cell in row) > len(row) / 3:
                    raise _too_long(name, line, width)
                row[:] = [" ".join(row)]
            row[:] = row[:width] + [""] * (width - len(row))
        for column, cells in zip(blocks, zip(*(row for _, row in block), strict=True), strict=True):
            column.append(pa.array(cells, pa.string()))
    return [pa.concat_arrays(column) for column in blocks], short


def _has_number(cells: list[str]) -> bool:
    return any(re.fullmatch(r"\s*[\d.,]*\d\s*", cell[:40]) for cell in cells)


def _too_long(name: str, line: int, width: int) -> DataError:
    return DataError(
        f"{name}, line {line}, has more cells than the {width} headers. "
        "Put quotation marks round any name or number that holds the separator."
    )


def _trimmed(
    name: str, above: list[list[str]], header: list[str], columns: list[pa.Array], keep_remarks: bool
) -> Table:
    """Set apart the empty rows and columns, the remarks, and headers repeated by joining files."""
    columns = [pc.utf8_trim_whitespace(column) for column in columns]
    filled = [pc.not_equal(column, "").to_numpy(zero_copy_only=False) for column in columns]
    kept = [at for at, text in enumerate(header) if text.strip() or filled[at].any()]
    header = [" ".join(header[at].split()) for at in kept]
    table = Table(
        name,
        header,
        [columns[at] for at in kept],
        np.arange(len(columns[0])) + len(above) + 2,
        title="\n".join(" ".join(filter(None, map(str.strip, row))) for row in above).strip(),
    )
    first, rest = filled[kept[0]], np.logical_or.reduce([filled[at] for at in kept[1:]])
    rest |= first & keep_remarks
    comment = pc.match_substring_regex(table.columns[0], "^# ").to_numpy(zero_copy_only=False)
    again = pc.and_(pc.equal(table.columns[0], header[0]), pc.equal(table.columns[1], header[1]))
    rows = rest & ~comment & ~again.to_numpy(zero_copy_only=False)
    if not rows.any():
        raise NothingToRead(f"{name} has headers but no rows. Export it again with its data.")
    remarks = np.flatnonzero(first & ~rest & ~comment)
    if len(remarks) and rows[remarks[0] :].any():
        raise NothingToRead(
            f"{name}, line {table.lines[remarks[0]]}: {table.cell(remarks[0], 0)!r} stands alone inside the "
            "table. Remove the line. If files were pasted together, load them separately."
        )
    return replace(table.where(rows), footer=tuple(table.columns[0].take(remarks[:1000]).to_pylist()))


def _sheets(file: File) -> list[tuple[str, list[list[str]]]]:
    from openpyxl import load_workbook

    sheets, cells = [], 0
    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(file.read()), read_only=True, data_only=True)
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # Some programs state them wrongly, which would cut the table short.
                rows = []
                for row in sheet.iter_rows(values_only=True):
                    cells += len(row) + 1
                    what = f"{file.name} has {{}} cells or more"
                    limits.refuse_past(limits.WORKBOOK_CELLS, cells, what, "Save it as CSV.")
                    rows.append([_cell_text(value) for value in row[: limits.COLUMNS + 1]])
                width = max(map(len, rows), default=0)
                what = f"{file.name} has {{}} columns or more"
                limits.refuse_past(limits.COLUMNS, width, what, "Use a long table.")
                sheets.append((sheet.title, rows))
    except DataError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML and zip libraries do.
        raise DataError(f"{file.name} is a damaged workbook. Open it and save it again.") from error
    return sheets


def _cell_text(value: object) -> str:
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being taken for a thousand.
        return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    return "" if value is None else str(value)
