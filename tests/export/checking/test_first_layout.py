"""Exports that the first release wrote."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest

import mortcore as mc
from mortcore.export.checking.outcome import Outcome
from mortcore.export.checking.verify import verify
from mortcore.export.stored import open_export
from tests.export.checking.zips import faults, unzipped, with_cell, with_new_checksums

FROZEN = Path(__file__).parents[1] / "frozen"
PLAIN, EUROPEAN = FROZEN / "layout-1.zip", FROZEN / "layout-1-european.zip"


def only(path, name):
    """The export without its other extras, which is quicker to check."""
    extra = r"q_|improvement_|workbook|report|paths|cause_paths"
    return {
        key: content for key, content in unzipped(path).items() if key == name or not re.match(extra, key)
    }


@pytest.mark.parametrize("path", [PLAIN, EUROPEAN], ids=lambda path: path.stem)
def test_it_passes_and_names_only_what_rests_on_a_life_table(path):
    found = verify(path)
    assert [file for file in found.files if not file.sound] == []
    uncorrected = {file.name for file in found.files if file.outcome is not Outcome.CORRECTED}
    inputs = {"scenario.json", "tidy.csv"}
    assert uncorrected - inputs <= {"rates.csv", "parameters.csv", "opinions.csv", "cause_paths.parquet"}
    assert uncorrected >= {"rates.csv", "parameters.csv"}


def test_a_correction_gives_its_reason_and_its_size():
    stated = pd.read_csv(io.BytesIO(unzipped(PLAIN)["life_expectancy.csv"])).query("age == 0")
    with open_export(PLAIN) as stored:
        result = mc.run(stored.scenario, stored.data())
    today = [years for sex in ("female", "male") for years in result.life_expectancy(sex).central]
    moves = today - stated["central"]
    (check,) = (file for file in verify(PLAIN).files if file.name == "life_expectancy.csv")
    assert "1/m years" in check.detail
    assert f"at age 0 by up to {moves[moves.abs().idxmax()]:+.2g}." in check.detail


@pytest.mark.parametrize(
    ("path", "name", "old", "new"),
    [
        (PLAIN, "rates.csv", b",0.000", b",0.001"),
        (PLAIN, "parameters.csv", b",-0.", b",-1."),
        (PLAIN, "life_expectancy.csv", b"female,0,2019,8", b"female,0,2019,9"),
        (PLAIN, "judgements.csv", b"Actuary A", b"Actuary B"),
        (PLAIN, "judgements.csv", b"falls 3%", b"falls 4%"),
        (PLAIN, "judgements.csv", b"0.972", b"0.982"),
        (PLAIN, "opinions.csv", b"0.01", b"0.015"),
        (PLAIN, "q_male.csv", b"\n100,0.", b"\n100,0.0"),
        (PLAIN, "improvement_male_baseline.xml", b'<Y t="2020">0.', b'<Y t="2020">0.1'),
        (PLAIN, "paths.csv", b"female,2020,1,0.", b"female,2020,1,0.1"),
        (EUROPEAN, "report.html", b"</b> Illustration", b"</b> Evidence"),
        (EUROPEAN, "report.html", b"<td><b>", b"<td><b>1"),
        (EUROPEAN, "q_male.csv", b"\n90;0,", b"\n90;0,0"),
    ],
)
def test_a_new_checksum_hides_no_edit_even_of_a_corrected_file(path, name, old, new):
    files = only(path, name)
    assert faults(with_new_checksums(files | {name: files[name].replace(old, new, 1)})) == {
        name: Outcome.DIFFERENT
    }


def test_a_new_checksum_hides_no_edited_figure_in_its_workbook():
    files = only(PLAIN, "workbook.xlsx")
    files["workbook.xlsx"] = with_cell(files["workbook.xlsx"], "Summary", "E4", lambda years: years + 0.1)
    assert faults(with_new_checksums(files)) == {"workbook.xlsx": Outcome.DIFFERENT}
