"""One small made-up population, written out in each format. DEATHS and EXPOSURE are the right answers."""

import csv
import io
import zipfile
from itertools import product

import numpy as np

SEXES = ("female", "male")
CAUSES = ("Cancer", "Heart", "Other")
STARTS = (0, 1, *range(5, 90, 5))
AGES = ("0", "1-4", *(f"{a}-{a + 4}" for a in STARTS[2:-1]), "85+")
YEARS = (2011, 2012, 2013, 2014)

_random = np.random.default_rng(7)
EXPOSURE = _random.integers(80_000, 120_000, (2, len(AGES), len(YEARS))).astype(float)
_RATES = 3e-4 + 1e-5 * np.exp(0.095 * np.array(STARTS))
DEATHS = 10.0 + _random.poisson(
    (EXPOSURE * _RATES[:, None])[:, None] * np.array([1, 0.7, 0.4])[:, None, None]
)


def text(rows, separator=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n", **options).writerows(rows)
    return out.getvalue()


def file(rows, name="table.csv", **options):
    return name, (rows if isinstance(rows, str) else text(rows, **options)).encode()


def zipped(*files, name="download.zip"):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for inner, content in files:
            archive.writestr(inner, content)
    return name, out.getvalue()


def cells(years=YEARS):
    """(sex, cause, age, year) positions."""
    return product(range(2), range(3), range(len(AGES)), [YEARS.index(year) for year in years])


def long_rows(years=YEARS, sexes=SEXES, causes=CAUSES, ages=AGES, number=lambda n: f"{n:.0f}"):
    rows = [
        [sexes[s], causes[c], ages[a], YEARS[y], number(DEATHS[s, c, a, y]), number(EXPOSURE[s, a, y])]
        for s, c, a, y in cells(years)
    ]
    return [["sex", "cause", "age", "year", "deaths", "exposure"], *rows]


def wide_rows():
    rows = [[SEXES[s], CAUSES[c], AGES[a], *DEATHS[s, c, a].astype(int)] for s, c, a, _ in cells(YEARS[:1])]
    people = [
        [SEXES[s], "Population", age, *EXPOSURE[s, a].astype(int)]
        for s in (0, 1)
        for a, age in enumerate(AGES)
    ]
    return [["sex", "cause", "age", *YEARS], *rows, *people]


def hmd(what="Exposure to risk", who="Sweden", values=EXPOSURE, ages=AGES, years=YEARS):
    lines = [f"{who}, {what} (period 5x1), \tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)", ""]
    lines.append("  Year          Age             Female            Male           Total")
    for (y, year), (a, age) in product(enumerate(years), enumerate(ages)):
        female, male = values[:, a, y]
        lines.append(f"  {year} {age:>12} {female:20.2f} {male:15.2f} {female + male:15.2f}")
    return file("\r\n".join(lines) + "\r\n", f"{what[:4]}.txt")


def hcd_rows(kind="d", codes=None, listing="short", country="SWE"):
    """The three causes stand first among `codes`; the others have no deaths. Ages over 85 are split in 2014."""
    codes = codes or [2, 7, 16, *(c for c in range(1, 16) if c not in (2, 7))]
    oldest = [f"{kind}{age}" for age in ("85p", "85", "90p", "90", "95p", "95", "100p")]
    ages = [f"{kind}{age}" for age in STARTS[:-1]] + oldest
    rows = [
        ["country", "year", "sex", *(["agf"] if kind == "e" else ["list", "agf", "cause"]), "total", *ages]
    ]
    for (y, year), (code, sexes) in product(enumerate(YEARS), ((1, [1]), (2, [0]), (3, [0, 1]))):
        people, deaths = EXPOSURE[sexes, :, y].sum(axis=0), DEATHS[sexes, :, :, y].sum(axis=0)
        whole = "I000" if "I001" in codes else 0
        series = {whole: deaths.sum(axis=0)} | {
            c: deaths[at] if at < 3 else 0 * people for at, c in enumerate(codes)
        }
        for cause, values in ({None: people} if kind == "e" else series).items():
            values = values / people * 1e6 if kind == "m" else values
            split = [values[-1] * 0.75, values[-1] * 0.25] if year == 2014 else [".", "."]
            labels = [1] if kind == "e" else [listing, 1, cause]
            rows.append([country, year, code, *labels, values.sum(), *values, *split, *"...."])
    return rows


CHAPTERS = (("Neoplasms", "C00-D48"), ("Circulatory", "I00-I99"), ("External causes", "V01-Y89"))


def wonder_rows(years=YEARS, causes=CHAPTERS, deaths=DEATHS):
    header = [
        "Notes",
        "Sex",
        "Sex Code",
        "Five-Year Age Groups",
        "Five-Year Age Groups Code",
        "Year",
        "Year Code",
    ]
    rows = [[*header, "ICD Chapter", "ICD Chapter Code", "Deaths", "Population", "Crude Rate"]]
    for s, c, a, y in product(range(2), range(len(causes)), range(len(AGES)), map(YEARS.index, years)):
        age = ["< 1 year", "1"] if a == 0 else [f"{AGES[a]} years", AGES[a]]
        labels = [SEXES[s].title(), "FM"[s], *age, f"{YEARS[y]} ", YEARS[y], *causes[c]]
        rows.append(["", *labels, int(deaths[s, c, a, y]), int(EXPOSURE[s, a, y]), "Unreliable"])
    return rows


def wonder(rows, *parameters, name="wonder.txt", zeros=True, suppressed=True, separator="\t"):
    footer = ["---", "Dataset: Underlying Cause of Death, 1999-2020", "Query Parameters:", *parameters]
    footer += [
        f"Show Zero Values: {zeros}",
        f"Show Suppressed: {suppressed}",
        "---",
        "Caveats:",
        "1. None, 2.",
    ]
    return file(text(rows, separator) + text([[line] for line in footer], quoting=csv.QUOTE_ALL), name)


def assert_is_sample(data):
    assert (data.sexes, data.years, tuple(map(str, data.ages))) == (SEXES, YEARS, AGES)
    assert not data.missing.any()
    np.testing.assert_allclose(data.deaths[:, data.deaths.any(axis=(0, 2, 3))], DEATHS, rtol=1e-9)
    np.testing.assert_allclose(data.exposure, EXPOSURE, rtol=1e-9)


def said(data, words):
    return any(words in note for note in data.notes)
