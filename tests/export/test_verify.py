import hashlib
import io
import json
import zipfile

import pytest

import mortcore as mc
from mortcore.export.bundle import write_zip
from mortcore.export.extras import DEFAULT_EXTRAS
from mortcore.export.verify import Outcome, verify


def exported(result, extras=(), european=False):
    write_zip(result, buffer := io.BytesIO(), extras, european)
    archive = zipfile.ZipFile(buffer)
    return {name: archive.read(name) for name in archive.namelist()}


def zipped(files, folder=""):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(folder + name, content)
    return buffer


def with_new_checksums(files):
    manifest = json.loads(files["manifest.json"])
    manifest["files"] = {
        name: entry | {"sha256": hashlib.sha256(files[name]).hexdigest()}
        for name, entry in manifest["files"].items()
        if name in files
    }
    return files | {"manifest.json": json.dumps(manifest)}


def faults(files):
    found = verify(zipped(files))
    assert found.reproduced == ("fails" not in found.summary())
    return {file.name: file.outcome for file in found.files if not file.sound}


@pytest.fixture(scope="module")
def files(judged):
    return exported(judged)


def test_every_result_is_rebuilt_exactly_even_if_zipped_again_in_a_folder(made):
    result = made(select={"grouping": {"Both": ["A", "B"]}, "sexes": ["male"], "exclude_years": [2004]})
    found = verify(zipped(exported(result, DEFAULT_EXTRAS) | {".DS_Store": b""}, "export/"))
    assert {f.name for f in found.files if f.outcome != Outcome.IDENTICAL} == {"scenario.json", "tidy.csv"}
    assert "byte for byte" in found.summary()


def test_edited_lost_and_added_files_are_named(files):
    changed = files | {"rates.csv": files["rates.csv"].replace(b"0.0", b"0.1", 1), "paths.csv": b"1"}
    del changed["parameters.csv"]
    assert faults(changed) == {
        "rates.csv": Outcome.ALTERED,
        "parameters.csv": Outcome.MISSING,
        "paths.csv": Outcome.UNLISTED,
    }


@pytest.mark.parametrize("european", [False, True])
@pytest.mark.parametrize(("factor", "outcome"), [(1 + 1e-7, Outcome.ROUNDING), (1 + 1e-4, Outcome.DIFFERENT)])
def test_a_new_checksum_hides_no_changed_figure(judged, european, factor, outcome):
    files, value = exported(judged, european=european), float(judged.life_expectancy("male").central[-1])
    old, new = (repr(x).replace(".", "," if european else ".").encode() for x in (value, value * factor))
    files["life_expectancy.csv"] = files["life_expectancy.csv"].replace(old, new)
    found = verify(zipped(with_new_checksums(files)))
    (check,) = (file for file in found.files if file.name == "life_expectancy.csv")
    assert (check.outcome, found.reproduced) == (outcome, outcome is Outcome.ROUNDING)
    assert (new.decode() in check.detail) != found.reproduced


@pytest.mark.parametrize(
    ("name", "old", "new", "caught"),
    [
        ("scenario.json", b'"rate": 0.05', b'"rate": 0.06', "rates.csv"),
        ("judgements.csv", b"A new drug", b"An old drug", "judgements.csv"),
        ("tidy.csv", b",1000000\n", b",1000001\n", "manifest.json"),
    ],
)
def test_a_new_checksum_hides_no_changed_input_or_text(files, name, old, new, caught):
    assert (
        faults(with_new_checksums(files | {name: files[name].replace(old, new)}))[caught] == Outcome.DIFFERENT
    )


@pytest.mark.parametrize(("value", "passes"), [(b"3e-9", True), (b"0.00001", False)])
def test_an_improvement_near_zero_is_judged_by_its_absolute_error(judged, value, passes):
    files = exported(judged, ["tables"])
    files["improvement_male.csv"] = files["improvement_male.csv"].replace(b"\n120,0,", b"\n120,%s," % value)
    found = {file.name: file.outcome for file in verify(zipped(with_new_checksums(files))).files}
    assert found["improvement_male.csv"] == (Outcome.ROUNDING if passes else Outcome.DIFFERENT)


def test_a_rewritten_manifest_hides_no_lost_file_or_row(files):
    fewer = {name: content for name, content in files.items() if name != "judgements.csv"}
    fewer["rates.csv"] = b"".join(files["rates.csv"].splitlines(keepends=True)[:-1])
    assert faults(with_new_checksums(fewer)) == {
        "judgements.csv": Outcome.MISSING,
        "rates.csv": Outcome.DIFFERENT,
    }


def test_a_report_that_is_not_rebuilt_exactly_is_not_vouched_for(judged):
    files = exported(judged, ["report"]) | {"report.html": b"Other figures"}
    assert "report.html are not confirmed" in verify(zipped(with_new_checksums(files))).summary()


def test_what_is_not_an_export_is_refused(files, tmp_path):
    whole = zipped(files).getvalue()
    for file, message in [
        (io.BytesIO(b"plain text"), "not a zip"),
        (io.BytesIO(whole.replace(b"All causes", b"Any causes")), "damaged"),
        (tmp_path / "nowhere.zip", "Cannot read"),
        (zipped({"deaths.csv": b""}), "no manifest.json"),
        (zipped(files | {"manifest.json": b"[]"}), "manifest.json is damaged"),
        (zipped({"manifest.json": files["manifest.json"]}), "lost its scenario.json"),
        (zipped(files | {"scenario.json": b" " * 10_000_001}), "the limit is"),
    ]:
        with pytest.raises(mc.MortcoreError, match=message):
            verify(file)
