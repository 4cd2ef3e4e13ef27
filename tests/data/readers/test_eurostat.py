from itertools import product

import numpy as np
import pytest

import mortcore as mc
from tests.data.samples import (
    AGES,
    DEATHS,
    YEARS,
    assert_is_sample,
    file,
    hmd,
    said,
    text,
)

EUROSTAT_AGES = ["Y_LT1", *(f"Y{age}" for age in AGES[1:-1]), "Y_GE85"]


def eurostat_rows():
    series = {
        "TOTAL": DEATHS.sum(axis=1),
        "C": DEATHS[:, 0],
        "I": DEATHS[:, 1],
        "I20-I25": DEATHS[:, 1] - 4,
        "I_OTH": 4 + 0 * DEATHS[:, 1],
    }
    rows = []
    for (code, values), s, resid, geo in product(
        series.items(), (0, 1), ("TOT_IN", "TOT_RESID"), ("SE", "NO")
    ):
        values = values[s] + (resid == "TOT_IN")
        by_age = {
            **dict(zip(EUROSTAT_AGES, values, strict=True)),
            "Y_LT15": values[:4].sum(axis=0),
            "TOTAL": values.sum(axis=0),
        }
        rows += [(["A", "NR", "FM"[s], age, code, resid, geo], by_year) for age, by_year in by_age.items()]
    return rows


def tsv(dimensions, rows, years=YEARS):
    lines = [[f"{dimensions}\\TIME_PERIOD", *(f"{year} " for year in years)]]
    lines += [
        [",".join(labels), *(v if isinstance(v, str) else f"{v:.0f} p" for v in values)]
        for labels, values in rows
    ]
    return file(text(lines, "\t"), f"{len(dimensions)}.tsv")


DIMENSIONS = "freq,unit,sex,age,icd10,resid,geo"


@pytest.mark.parametrize("form", ["tsv", "sdmx"])
def test_eurostat_deaths_with_nested_causes_and_ages(form):
    rows = eurostat_rows()
    long = [
        ["ESTAT:X", *labels, year, value, ""]
        for labels, values in rows
        for year, value in zip(YEARS, values, strict=True)
    ]
    sdmx = file([["DATAFLOW", *DIMENSIONS.split(","), "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"], *long])
    data = mc.read(tsv(DIMENSIONS, rows) if form == "tsv" else sdmx, hmd())
    assert data.causes[1:] == ("Ischaemic heart diseases", "Rest of: Circulatory system", "Remaining causes")
    assert_is_sample(data.regroup({"a": data.causes[:1], "b": data.causes[1:3]}))


def test_a_confidential_cell_is_found_from_its_total_or_censored():
    hidden = {("Y1-4", "I20-I25"), ("Y5-9", "C")}
    rows = [
        (labels, [": c", *values[1:]] if tuple(labels[3:5]) in hidden else values)
        for labels, values in eurostat_rows()
    ]
    data = mc.read(tsv(DIMENSIONS, rows), hmd())
    np.testing.assert_allclose(data.deaths[:, 1, 1, 0], DEATHS[:, 1, 1, 0] - 4)
    assert data.missing[:, 0, 2, 0].all()
    assert said(data, "censored")


def test_eurostat_s_january_populations_become_mid_year_ones():
    years = [*YEARS, 2015]
    ages = {"Y_LT1": 0, **{f"Y{age}": age for age in range(1, 100)}, "Y_OPEN": 100}
    rows = []
    for sex, (label, age) in product("FM", ages.items()):
        counts = [10_000 + 200 * y for y in range(5)]
        # In the first year single ages stop at 89, and the open class holds the rest.
        counts[0] = 110_000 if age == 100 else ": " if age >= 90 else counts[0]
        rows.append((["A", "NR", label, sex, "SE"], counts))
    people = tsv("freq,unit,age,sex,geo", rows, years)
    data = mc.read(tsv(DIMENSIONS, eurostat_rows()), people, years=(2011, 2014))
    assert data.exposure[0, 0].tolist() == [10_100, 10_300, 10_500, 10_700]
    assert data.exposure[1, -1, 0] == 16 * 10_100
