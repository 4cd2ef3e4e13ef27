import io
from dataclasses import replace

import pytest
from openpyxl import Workbook

import mortcore as mc
from mortcore.basis.cells import Cell, Grid, with_rates
from mortcore.basis.sheet import grid_csv, parse_rate, pasted_rows, read_block, read_file
from tests.made_up import from_rates, trending_rates

DATA = from_rates(trending_rates(shocks=0.01), causes=("Heart", "=Cancer, all", "Démence"))
BANDS = [(0, 64), (65, 84), (85, None)]
CORNER = Cell("near", "Heart", (0, 64))


def percents(entry):
    return {(c.cause, c.band[0]): r if r is None else round(r * 100, 9) for c, r in entry.rates.items()}


def pasted(text, corner=CORNER):
    return read_block(pasted_rows(text), corner, BANDS, DATA)


@pytest.mark.parametrize("text", ["1.5", "1,5", "1.5%", " 1,50 % ", "+1.5", "1,5\u00a0%", "'1.5", "1.5E+00"])
def test_spellings_of_a_rate(text):
    assert parse_rate(text) == 0.015


@pytest.mark.parametrize("text", ["-0.5", "−0,5", "(0.5)", "(0.5%)", "- .5", "0.5-"])
def test_spellings_of_a_rise(text):
    assert parse_rate(text) == -0.005


@pytest.mark.parametrize(
    "text", ["n/a", "1.5.2", "1 5", "nan", "inf", "1e999", "150", "#REF!", "1/2", "1-2", "1.5¹"]
)
def test_anything_else_marks_its_cell_and_the_rest_are_kept(text):
    entry = pasted(f"1\t{text}\t3")
    assert percents(entry) == {("Heart", 0): 1, ("Heart", 85): 3}
    assert [(cell.band, fault[0]) for cell, fault in entry.bad.items()] == [((65, 84), text)]


def test_numbers_alone_go_from_the_selected_cell_and_what_overflows_is_told():
    entry = pasted("1,5\t\t9\r\n2\t3\t9\r\n4\t5\t9\r\n", Cell("near", "=Cancer, all", (65, 84)))
    assert percents(entry) == {
        ("=Cancer, all", 65): 1.5,
        ("=Cancer, all", 85): None,
        ("Démence", 65): 2,
        ("Démence", 85): 3,
    }
    assert entry.notes == [
        "Left out 1 row below the last cause.",
        "Left out 2 cells to the right of the last band.",
    ]


def test_a_column_with_decimal_commas_stays_one_column():
    assert percents(pasted("1,5\r\n2,5\r\n")) == {("Heart", 0): 1.5, ("=Cancer, all", 0): 2.5}


def test_names_and_headings_place_the_cells_wherever_they_are_pasted():
    entry = pasted("\t75+\tAges 20-74\nDÉMENCE \t1\t2\nGout\t3\t4\n", replace(CORNER, band=(85, None)))
    assert percents(entry) == {("Démence", 75): 1, ("Démence", 20): 2}
    assert entry.bands == [(75, None), (20, 74)]
    assert "'Gout'" in entry.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Gout\t1\nPlague\t2", "names none of the grid's causes"),
        ("\t0-62\t63+\nHeart\t1\t2", "cannot make ages 0-62"),
        ("\t0-69\t65+\nHeart\t1\t2", "overlaps another"),
        ("Heart\t1\nHeart\t2", "two rows that differ"),
    ],
)
def test_a_block_that_cannot_be_placed_is_refused(text, message):
    with pytest.raises(mc.MortcoreError, match=message):
        pasted(text)


def test_the_causes_may_be_in_any_column():
    assert percents(pasted("65+\tCause\tCodes\t0-64\n1\tHeart\tI00-I99\t2")) == {
        ("Heart", 65): 1,
        ("Heart", 0): 2,
    }


def test_fractions_are_queried():
    assert "If 0.015 was meant as 1.5%" in pasted("0.015\t0.01\t0.005").notes[0]


def test_a_download_uploads_to_the_same_rates_and_runs_no_formula():
    empty = Grid((), mc.LeeCarter().fit(DATA))
    rates = {
        CORNER: 0.0123456,
        Cell("near", "=Cancer, all", (85, None), "female"): -0.01,
        Cell("near", "Démence", (65, 84)): -0.005,
    }
    grid = Grid(with_rates(empty, rates, {}, {}), empty.fit)
    text = grid_csv(grid, CORNER, BANDS)
    assert text.splitlines()[2] == "\"'=Cancer, all\",,,'-1 / –"
    entry = read_file("grid.csv", text.encode(), CORNER, BANDS, DATA)
    assert with_rates(empty, entry.rates, {}, {}) == grid.judgements


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_european_file_under_a_title(encoding):
    text = "Basis 2025;;\r\n;;\r\nCause;0-64;65+\r\nDémence;1,5;-0,25\r\nHeart;2%;\r\n"
    entry = read_file("grid.csv", text.encode(encoding), CORNER, BANDS, DATA)
    assert percents(entry) == {
        ("Démence", 0): 1.5,
        ("Démence", 65): -0.25,
        ("Heart", 0): 2,
        ("Heart", 65): None,
    }


def test_a_workbook_s_cells_count_as_they_are_shown():
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Cause", "0-64", "65+"])
    book.active.append(["Heart", 0.015, 1.5])
    book.active["B2"].number_format = "0.0%"
    book.save(content)
    entry = read_file("grid.xlsx", content.getvalue(), CORNER, BANDS, DATA)
    assert percents(entry) == {("Heart", 0): 1.5, ("Heart", 65): 1.5}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "names none of the causes"),
        (b"Heart,1,2,3\n", "no row of age bands"),
        (b"Cause,0-64,65+\nHeart,1,5,2,5\n", "more cells than"),
        (b"PK\x03\x04 torn", "is damaged"),
        (b"x" * 2_000_001, "too large"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_is_no_grid_is_refused(content, message):
    with pytest.raises(mc.MortcoreError, match=message):
        read_file("grid.csv", content, CORNER, BANDS, DATA)
