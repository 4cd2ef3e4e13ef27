"""An actuary and an auditor, each from arrival to their goal."""

import io
import zipfile

import pandas as pd

import mortcore as mc


def test_an_actuary_goes_from_wonder_files_to_a_signed_off_export(visitor, app, shared, tmp_path):
    user = visitor(app)
    user.go("Data")
    names = ("wonder/1999-2020-icd.txt", "wonder/2021-2022-icd.txt", "hmd/USA_Exposures_1x1.txt")
    user.upload(*(shared / "data" / name for name in names))
    user.sees("1999-2022")
    user.go("Workbench")
    user.sees("The pandemic. Deaths in 2022")
    user.click("Long term")
    user.page.get_by_role("textbox", name=", ages 65-84").first.click()
    user.paste("1,2")
    user.click("Near term")
    shown = user.headline()[0]
    assert 20 < float(shown) < 24
    user.click("Reason and approval…")
    user.type("Reason", "=An <b>illustration</b>")
    user.type("Your name", "Actuary A")
    user.click("Approve")
    user.go("Export")
    with zipfile.ZipFile(user.download("Download the zip", tmp_path)) as archive:
        log, expectancy = (
            pd.read_csv(io.BytesIO(archive.read(name))) for name in ("judgements.csv", "life_expectancy.csv")
        )
        assert "=An &lt;b&gt;illustration&lt;/b&gt;" in archive.read("report.html").decode()
    assert log.loc[0, ["author", "status", "rationale"]].tolist() == [
        "Actuary A",
        "approved",
        "'=An <b>illustration</b>",
    ]
    last = expectancy.query("sex == 'female' and age == 65").iloc[-1]
    assert f"{last['central']:.2f}" == shown


def test_an_auditor_goes_from_a_zip_to_the_same_numbers(visitor, app, tmp_path):
    scenario = mc.Scenario(
        name="Audited", paths=500, judgements=[{"kind": "level", "cause": "Diabetes", "factor": 0.5}]
    )
    result = mc.run(scenario)
    mc.write_export(result, tmp_path / "export.zip", extras=())
    user = visitor(f"{app}/export")
    user.click("Check an export", role="tab")
    user.upload(tmp_path / "export.zip")
    user.sees("reproduce byte for byte")
    user.click("Open as the current scenario")
    user.go("Workbench")
    assert user.headline()[0] == f"{result.life_expectancy('female', 65).central[-1]:.2f}"
