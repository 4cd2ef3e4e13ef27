"""Exports with a page for the board, as earlier releases wrote them."""

import json
from pathlib import Path

import pytest

from mortcore.export.checking.outcome import Outcome
from mortcore.export.checking.verify import verify
from tests.export.checking.zips import faults, unzipped

FROZEN = Path(__file__).parents[1] / "frozen"


@pytest.mark.parametrize("name", ["layout-2.zip", "layout-3.zip"])
def test_it_passes_and_only_the_chart_library_is_unconfirmed(name):
    found = verify(FROZEN / name)
    assert [file for file in found.files if not file.sound] == []
    (partly,) = (file for file in found.files if file.outcome is Outcome.UNCONFIRMED)
    assert (partly.name, partly.detail[:31]) == ("report.html", "Its words and figures reproduce")
    assert {"board.json", "earlier_tidy.csv", "policies.csv"} <= {file.name for file in found.files}


def test_an_export_is_held_to_the_words_of_the_layout_that_it_states():
    files = unzipped(FROZEN / "layout-3.zip")
    files["manifest.json"] = json.dumps(json.loads(files["manifest.json"]) | {"format": 2})
    assert faults(files) == dict.fromkeys(["judgements.csv", "report.html"], Outcome.DIFFERENT)
