"""Finding the table in a text file or a workbook: its separator, header, title and footer."""

import csv
import io
import re
import unicodedata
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
_FOOTER_BYTES = 30_000
_COMMENT = r"(?i)^(# |©|(sources?|notes?|quelle|fuente) ?:)"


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
        limits.refuse_past(
            limits.TEXT_CELLS, len(rows) * width, f"{name} spans {{}} cells", "Save it as CSV."
        )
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
    limits.refuse_past(
        limits.TEXT_CELLS, body.count(b"\n") * len(header), f"{name} has {{}} cells", "Split it."
    )
    columns, short = _columns(name, body, separator, len(header), at + 2)
    if short == [at + 1 + len(columns[0])] and not body.endswith(b"\n"):
        raise DataError(f"{name} stops in the middle of line {short[0]}. Download or save it again.")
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
    # A single usual word may be a value, such as "female".
    return max(wide, key=lambda at: (max(header_score(rows[at]), 1), filled[at] >= usual - 1, -at))


def _columns(
    name: str, body: bytes, separator: str, width: int, first_line: int
) -> tuple[list[pa.Array], list[int]]:
    """The columns, and the lines that were short. Only the end of a file, where footers are, is read slowly."""
    cut = body.find(b"\n", max(len(body) - _FOOTER_BYTES, 0)) + 1 if len(body) > _FOOTER_BYTES else 0
    inside_quotes = b'"' in body and body.count(b'"', 0, cut) % 2
    if inside_quotes or (start := _regular(body, cut, separator, width)) is None:
        cut, start = 0, [pa.chunked_array([], pa.string())] * width
    rest, short = _padded(
        name, _split(name, body[cut:].decode(), separator), width, first_line + len(start[0])
    )
    return [pa.concat_arrays([*head.chunks, tail]) for head, tail in zip(start, rest, strict=True)], short


def _regular(body: bytes, end: int, separator: str, width: int) -> list[pa.ChunkedArray] | None:
    """The columns, quickly, if every row has as many cells as the header."""
    if separator == " " or f'{separator} "'.encode() in body[:100_000]:
        return None
    names = [str(column) for column in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(memoryview(body)[:end]),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in body, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.columns


def _padded(
    name: str, rows: Iterable[list[str]], width: int, first_line: int
) -> tuple[list[pa.Array], list[int]]:
    """The columns of ragged rows, and the lines that were short."""
    blocks: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(width)]
    short: list[int] = []
    long: list[int] = []
    numbered = enumerate(rows, first_line)
    while block := list(islice(numbered, 20_000)):
        for line, row in block:
            if len(row) == width:
                if long and any(row[1:]):
                    raise _too_long(name, long[0], width)
                continue
            if not _has_number(row[1:]) or re.match(_COMMENT, row[0]):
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
    if (ruled := _footer_rule(table)) is not None:
        at, column = ruled
        after = np.sum([filled[place][at:] for place in kept], axis=0)
        if (after > len(kept) / 2).sum() > 1 and len(kept) > 4:
            raise DataError(
                f"{name} has more rows after its footer, line {table.lines[at]}. Load each export by itself."
            )
        footer = tuple(filter(None, table.columns[column][at : at + 1000].to_pylist()))
        body = _trimmed(name, above, header, [cells[:at] for cells in table.columns], keep_remarks)
        return replace(body, footer=footer)
    first, rest = filled[kept[0]], np.logical_or.reduce([filled[at] for at in kept[1:]])
    rest |= first & keep_remarks
    comment = pc.match_substring_regex(table.columns[0], _COMMENT).to_numpy(zero_copy_only=False)
    again = pc.and_(pc.equal(table.columns[0], header[0]), pc.equal(table.columns[1], header[1]))
    rows = rest & ~comment & ~again.to_numpy(zero_copy_only=False)
    if len(rows) > 1 and not keep_remarks and _is_units([column[0].as_py() for column in table.columns]):
        rows[0] = first[0] = False
    if not rows.any():
        raise NothingToRead(f"{name} has headers but no rows. Export it again with its data.")
    remarks = np.flatnonzero(first & ~rest & ~comment)
    if len(remarks) and rows[remarks[0] :].any():
        raise NothingToRead(
            f"{name}, line {table.lines[remarks[0]]}: {table.cell(remarks[0], 0)!r} stands alone inside the "
            "table. Remove the line. If files were pasted together, load them separately."
        )
    return replace(table.where(rows), footer=tuple(table.columns[0].take(remarks[:1000]).to_pylist()))


def _footer_rule(table: Table) -> tuple[int, int] | None:
    """The row and column of the '---' that ends a CDC WONDER table, wherever its Notes column was moved."""
    for column in {0, table.find("notes") or 0}:
        if (row := pc.index(table.columns[column], "---").as_py()) > 0:
            return row, column
    return None


def _is_units(cells: list[str]) -> bool:
    """A row such as (years), (persons) under the headers."""
    unit = (
        r"|-|[(\[][^\d]*[)\]]|%|(in |per )?(years?|counts?|numbers?|persons?|people|units?|text|person.years)"
    )
    return all(re.fullmatch(unit, cell, re.IGNORECASE) for cell in cells)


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
    return "" if value is None else unicodedata.normalize("NFC", str(value))
