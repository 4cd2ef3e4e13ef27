from itertools import product

import numpy as np
import pytest

import mortcore as mc
from mortcore.data.cause_lists import ALL_CAUSES
from tests.data.samples import (
    AGES,
    CHAPTERS,
    DEATHS,
    EXPOSURE,
    SEXES,
    STARTS,
    YEARS,
    assert_is_sample,
    file,
    hcd_rows,
    hmd,
    said,
    text,
    wonder,
    wonder_rows,
    zipped,
)  # fmt: skip

USA = hmd(who="The United States of America")


@pytest.mark.parametrize("kind", ["d", "m"])
@pytest.mark.parametrize("exposure", [file(hcd_rows("e"), "e.csv"), hmd()], ids=["HCD", "HMD"])
def test_hcd_deaths_or_rates_with_either_exposure(kind, exposure):
    data = mc.read(exposure, file(hcd_rows(kind)))
    assert_is_sample(data)
    assert (data.population, data.causes[1], data.icd["Neoplasms"]) == ("Sweden", "Neoplasms", "C00-D48")


def test_hcd_years_with_finer_ages_keep_them_when_read_alone():
    rows = hcd_rows()
    rows = [
        rows[0],
        *([r[0], year, *r[2:]] for r in rows[1:] if r[1] == 2014 for year in (2014, 2015, 2016)),
        *(r for r in rows[1:] if r[1] < 2014),
    ]
    people = hmd(values=np.full((2, 20, 6), 1e5), ages=[*AGES[:-1], "85-89", "90+"], years=range(2011, 2017))
    assert str(mc.read(file(rows), people).ages[-1]) == "85+"
    assert str(mc.read(file(rows), people, years=(2014, 2016)).ages[-1]) == "90+"


@pytest.mark.parametrize(("size", "title"), [(103, "Pulmonary heart diseases"), (104, "Other IHD")])
def test_the_two_intermediate_lists_are_told_apart(size, title):
    codes = [53, *(code for code in range(1, size + 1) if code != 53)]
    data = mc.read(file(hcd_rows(codes=codes, listing="interm")), hmd())
    np.testing.assert_allclose(data.deaths[:, data.cause_index(title)], DEATHS[:, 0])


def test_newer_hcd_codes_stay_as_names():
    data = mc.read(file(hcd_rows(codes=["I001", "I033", "I056"], listing="interm")), hmd())
    assert_is_sample(data)
    assert (data.causes, data.icd) == (("I001", "I033", "I056"), {})
    with pytest.raises(mc.MortcoreError, match="no codes are known for I001"):
        data.group("soa-11")


def test_hcd_s_full_list_is_grouped_by_its_codes():
    data = mc.read(file(hcd_rows(codes=["C340", "I21", "X70"], listing="full")), hmd()).group("soa-11")
    assert data.causes == ("Cardiovascular", "Smoking-related cancer", "External")


def test_hmd_alone_is_one_cause_and_keeps_single_age_exposures():
    ages = [*map(str, range(90)), "90+"]
    people = hmd(values=np.full((2, 91, 4), 1000.0), ages=ages)
    data = mc.read(hmd("Deaths", values=DEATHS.sum(axis=1) / 100), people)
    assert data.causes == (ALL_CAUSES,)
    assert data.exposure[0, :, 0].tolist() == [1000, 4000, *[5000] * 16, 6000]
    assert data.single_age_exposure.shape == (2, 91, 4)


def test_an_hmd_country_zip_is_read_for_the_files_that_matter():
    deaths = hmd("Deaths", values=DEATHS.sum(axis=1))
    pooled = hmd("Deaths", years=["2010-2014"])
    others = [
        ("Deaths_5x5.txt", pooled[1]),
        hmd("Death rates"),
        ("c.txt", hmd()[1].replace(b"period", b"cohort")),
    ]
    data = mc.read(zipped(deaths, hmd(), *[(f"x{n}.txt", content) for n, (_, content) in enumerate(others)]))
    np.testing.assert_array_equal(data.deaths[:, 0], DEATHS.sum(axis=1))
    assert said(data, "pools its years") and said(data, "birth cohort")


@pytest.mark.parametrize("separator", ["\t", ","])
def test_wonder_text_and_csv_with_total_rows(separator):
    rows = wonder_rows()
    rows += [["Total", "Female", "F", *[""] * 6, 5, 5, 1], ["Total", *[""] * 8, int(DEATHS.sum()), 9, 1]]
    data = mc.read(wonder(rows, separator=separator))
    assert_is_sample(data)
    assert (data.population, data.icd["Circulatory"]) == ("United States", "I00-I99")


def test_wonder_files_with_the_year_and_sex_only_in_the_footer():
    files = [
        wonder(
            [[r[0], *r[3:5], *r[7:]] for r in wonder_rows([year]) if r[1] in ("Sex", sex)],
            f"Gender: {sex}",
            f"Year/Month: {year}",
            name=f"{sex}{year}.txt",
        )
        for year, sex in product(YEARS, ("Female", "Male"))
    ]
    assert_is_sample(mc.read(*files))


def test_suppressed_cells_are_imputed_within_bounds_and_pinned_by_totals():
    deaths = DEATHS.copy()
    deaths[0, 2, 3] = [2, 8, 4, 9]
    rows = [
        [*r[:9], "Suppressed" if isinstance(r[9], int) and r[9] < 10 else r[9], *r[10:]]
        for r in wonder_rows(deaths=deaths)
    ]
    alone = mc.read(wonder(rows))
    assert ((alone.deaths[0, 2, 3] > 1) & (alone.deaths[0, 2, 3] < 9)).all()
    assert said(alone, "4 suppressed cells are imputed")
    totals = [
        [*r[:7], *r[9:]] for r in wonder_rows(causes=CHAPTERS[:1], deaths=deaths.sum(axis=1, keepdims=True))
    ]
    np.testing.assert_allclose(
        mc.read(wonder(rows), wonder(totals, name="all.txt")).deaths, deaths, atol=1e-6
    )


@pytest.mark.parametrize(
    ("zeros", "suppressed", "least", "most"),
    [(False, True, 0, 0), (True, False, 1, 9), (False, False, 0.1, 9)],
)
def test_an_absent_wonder_row_means_what_the_query_hid(zeros, suppressed, least, most):
    rows = wonder_rows()
    data = mc.read(wonder([rows[0], *rows[2:]], zeros=zeros, suppressed=suppressed))
    assert not data.missing.any()
    assert least <= data.deaths[0, 0, 0, 0] <= most


def test_nested_wonder_causes_count_once():
    causes = [
        ("#Malignant neoplasms (C00-C97)", "GR113-019"),
        ("Lung (C33-C34)", "GR113-027"),
        ("#Assault (*U01-*U02,X85-Y09)", "GR113-127"),
    ]
    deaths = DEATHS.copy()
    deaths[:, 0] += deaths[:, 1]
    data = mc.read(wonder(wonder_rows(causes=causes, deaths=deaths)))
    assert_is_sample(data)
    assert data.icd["Rest of: Malignant neoplasms (C00-C97)"] == "C00-C32, C35-C97"


def test_partial_years_are_left_out():
    rows = [
        [*r[:5], str(r[5]).replace("2014 ", "2014 (provisional and partial)"), *r[6:]] for r in wonder_rows()
    ]
    assert mc.read(wonder(rows)).years == YEARS[:3]
    assert (
        mc.read(wonder(wonder_rows(), "Year/Month: 2011; 2012; 2013; Jan., 2014; Feb., 2014")).years
        == YEARS[:3]
    )


def test_ages_without_population_are_left_out_or_taken_from_hmd():
    rows = [[*r[:10], "Not Applicable" if r[4] == "85+" else r[10], r[11]] for r in wonder_rows()]
    alone = mc.read(wonder(rows))
    assert str(alone.ages[-1]) == "80-84"
    assert said(alone, f"Ages 85+ are left out, with {DEATHS[:, :, -1].sum():,.0f} deaths")
    assert_is_sample(mc.read(wonder(rows), USA))


@pytest.mark.parametrize(
    ("parameter", "message"),
    [
        ("Hispanic Origin: Hispanic or Latino", "different populations: United States: Hispanic or Latino"),
        ("States: Ohio (39)", "different populations: United States: Ohio"),
        ("ICD-10 Codes: C00-D48 (Neoplasms); I00-I99 (Circulatory)", "only some causes"),
    ],
)
def test_a_narrowed_query_is_not_taken_for_the_whole(parameter, message):
    with pytest.raises(mc.MortcoreError, match=message):
        mc.read(wonder(wonder_rows(), parameter), USA)


def test_a_wonder_export_by_state_needs_a_choice():
    rows = wonder_rows()
    by_state = [["State", "State Code", *rows[0][1:]]]
    by_state += [
        [state, "01", *r[1:9], r[9] * times, *r[10:]]
        for state, times in (("Iowa", 2), ("Ohio", 1))
        for r in rows[1:]
    ]
    given = wonder([["Notes" if not at else "", *row] for at, row in enumerate(by_state)])
    with pytest.raises(mc.MortcoreError, match="holds 2 populations"):
        mc.read(given)
    assert_is_sample(mc.read(given, population="ohio"))


def test_mentions_of_a_cause_are_not_deaths():
    rows = wonder_rows()
    rows[0][7:9] = ["MCD - ICD Chapter", "MCD - ICD Chapter Code"]
    with pytest.raises(mc.MortcoreError, match="once for every cause"):
        mc.read(wonder(rows))


def who_ages(values, coarse):
    """WHO's 26 columns, in format 01 (ages 1 to 4 singly) or 02."""
    young = [values[1], "", "", ""] if coarse else [values[1] - 3, 1, 1, 1]
    return [values.sum(), values[0], *young, *values[2:], "", "", 0]


def who_files(lists):
    """`lists` gives each year's list and the codes of the three causes."""
    deaths = [
        [
            "Country",
            "Admin1",
            "SubDiv",
            "Year",
            "List",
            "Cause",
            "Sex",
            "Frmat",
            "IM_Frmat",
            *(f"Deaths{n}" for n in range(1, 27)),
        ]
    ]
    people = [["Country", "Admin1", "SubDiv", "Year", "Sex", "Frmat", *(f"Pop{n}" for n in range(1, 27))]]
    for (country, part), s, y in product(((4290, ""), (4290, "A30"), (1060, "")), (0, 1), range(4)):
        name, codes = lists[y]
        times, form = 1 if (country, part) == (4290, "") else 2, "02" if y == 1 else "01"
        series = {"1000" if name == "101" else "AAA": DEATHS[s, :, :, y].sum(axis=0)}
        for c, parts in enumerate(codes):
            series |= {code: DEATHS[s, c, :, y] / len(parts) for code in parts}
        deaths += [
            [country, "", part, YEARS[y], name, code, 2 - s, form, "08", *who_ages(v * times, y == 1)]
            for code, v in series.items()
        ]
        people.append([country, "", part, YEARS[y], 2 - s, "01", *who_ages(EXPOSURE[s, :, y] * times, False)])
    people.append([4290, "", "", 1950, 1, "07", 5000, 100, 400, "", "", "", 4500, *[""] * 18, 0])
    return zipped(file(deaths, "Morticd10_part1")), file(people, "pop")


DETAILED = ("104", [["C340", "C349"], ["I219"], ["X700"]])
WHO_NAMES = file([["country", "name"], [1060, "Atlantis"], [4290, "Sweden"]], "country_codes")


def test_who_numbers_need_their_names_or_are_asked_for_as_numbers():
    with pytest.raises(mc.MortcoreError, match="Add WHO's country_codes file"):
        mc.read(*who_files([DETAILED] * 4), population="Sweden")
    assert_is_sample(mc.read(*who_files([DETAILED] * 4), population="4290"))


@pytest.mark.parametrize("population", ["Sweden", "4290", "swe"])
def test_who_files_for_one_country(population):
    data = mc.read(*who_files([DETAILED] * 4), WHO_NAMES, population=population)
    assert_is_sample(data)
    assert data.causes == ("C34", "I21", "X70")


def test_who_countries_are_offered_by_name():
    with pytest.raises(mc.MortcoreError, match=r"Atlantis and Sweden. Choose one"):
        mc.read(*who_files([DETAILED] * 4), WHO_NAMES)
    assert (
        mc.read(*who_files([DETAILED] * 4), WHO_NAMES, population="Atlantis").deaths.sum() == 2 * DEATHS.sum()
    )


def test_who_years_in_icd_9_or_a_condensed_list_are_left_out_with_a_note():
    lists = [
        ("09B", [["B101"], ["B270"], ["B54"]]),
        ("101", [["1034"], ["1067"], ["1101"]]),
    ]
    for older in lists:
        data = mc.read(who_files([older, *[DETAILED] * 3])[0], WHO_NAMES, hmd())
        assert data.years == YEARS[1:]
        np.testing.assert_allclose(data.deaths, DEATHS[..., 1:])
        assert any("not coded in a detailed ICD-10 list" in note for note in data.notes)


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


def gbd(series, metrics=("Number", "Rate", "Percent"), years=YEARS):
    ages = ["<1 year", *(f"{age} years" for age in AGES[1:])]
    rows = []
    for (cause, values), metric, s, a, y in product(
        series.items(), metrics, (0, 1), range(len(STARTS)), range(4)
    ):
        value = values[s, a, y] * {"Number": 1, "Rate": 1e5 / EXPOSURE[s, a, y], "Percent": 0.001}[metric]
        labels = ["Deaths", "Sweden", SEXES[s].title()]
        rows += [
            [*labels, age, cause, metric, years[y], value, 0, 0]
            for age in [ages[a], *["0-6 days"] * (a == 0)]
        ]
    header = [f"{name}_name" for name in ("measure", "location", "sex", "age", "cause", "metric")]
    return file(
        [[*header, "year", "val", "upper", "lower"], *np.random.default_rng(0).permutation(rows).tolist()],
        "gbd.csv",
    )


def test_gbd_levels_count_once_and_rates_give_the_exposure():
    series = {"All causes": DEATHS.sum(axis=1), "Non-communicable diseases": DEATHS[:, :2].sum(axis=1)}
    series |= {"Injuries": DEATHS[:, 2], "Breast cancer": DEATHS[:, 0], "Stroke": DEATHS[:, 1]}
    data = mc.read(gbd(series))
    assert_is_sample(data.regroup({cause: [cause] for cause in ("Breast cancer", "Stroke", "Injuries")}))
    assert data.group("soa-11").causes == ("Cerebrovascular", "Other cancer", "External")


def test_the_parts_of_a_gbd_download_are_read_as_one_and_refused_alone():
    causes = ("Non-communicable diseases", "Injuries")
    series = dict(zip(causes, (DEATHS[:, :2].sum(axis=1), DEATHS[:, 2]), strict=True))
    whole = gbd(series | {"All causes": DEATHS.sum(axis=1)})
    header, *rows = whole[1].splitlines()
    parts = [(f"part-{part}.csv", b"\n".join([header, *rows[part::2]])) for part in (0, 1)]
    assert mc.read(zipped(parts[0]), zipped(parts[1])).fingerprint == mc.read(whole).fingerprint
    with pytest.raises(mc.MortcoreError, match="all its parts"):
        mc.read(parts[0])


def test_a_few_gbd_causes_are_not_taken_for_all_deaths():
    with pytest.raises(mc.MortcoreError, match="only one cause"):
        mc.read(gbd({"Stroke": DEATHS[:, 1]}))


def test_wonder_s_icd_9_chapters_join_later_years_on_a_grouping():
    older = [("Neoplasms", "140-239"), ("Circulatory", "390-459"), ("Injury", "E800-E999")]

    def moved(rows):
        return [rows[0], *([*r[:5], r[6] - 14, r[6] - 14, *r[7:]] for r in rows[1:])]

    data = mc.read(
        wonder(moved(wonder_rows(YEARS[:2], older)), name="a"), wonder(moved(wonder_rows(YEARS[2:])))
    )
    assert (data.causes, data.years) == (
        ("Neoplasms", "Circulatory system", "External causes"),
        (1997, 1998, 1999, 2000),
    )
    np.testing.assert_array_equal(data.deaths, DEATHS)
