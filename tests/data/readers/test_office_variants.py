"""Ways of writing a table that could pass for something else, and give a wrong figure without a word."""

import numpy as np
import pytest

import mortcore as mc
from mortcore.data.parsing.age_labels import parse_age
from mortcore.errors import DataError
from mortcore.measures.ages import AgeGroup
from tests.data.readers.test_own_table import workbook
from tests.data.samples import AGES, CAUSES, DEATHS, EXPOSURE, SEXES, YEARS, file, hmd, said, wonder

CODED = ("Cancer (C00-D48)", "Heart (I00-I99)", "Injuries (V01-Y89)")
HEADER = ["sex", "cause", "age", *YEARS]
CANCER, HEART, INJURIES = DEATHS.swapaxes(0, 1)


def by_cause(causes):
    """Rows with the years across, from {name: (sex, age, year)}."""
    return [
        [sex, name, age, *deaths[s, a].astype(int).tolist()]
        for s, sex in enumerate(SEXES)
        for name, deaths in causes.items()
        for a, age in enumerate(AGES)
    ]


def read_causes(causes):
    return mc.read(file([HEADER, *by_cause(causes)]), hmd())


def people(title, values=EXPOSURE, footer=()):
    rows = [[sex, age, *values[s, a]] for s, sex in enumerate(SEXES) for a, age in enumerate(AGES)]
    return file([[title], ["sex", "age", *YEARS], *rows, *footer], "people.csv")


SAMPLE = dict(zip(CAUSES, (CANCER, HEART, INJURIES), strict=True))
TABLE = file([HEADER, *by_cause(SAMPLE)])


@pytest.mark.parametrize("total", ["Todesursache - Total", "Deaths from all causes", "Zbiorczo"])
def test_a_total_without_codes_beside_coded_causes_counts_once(total):
    data = read_causes({total: DEATHS.sum(axis=1), **dict(zip(CODED, SAMPLE.values(), strict=True))})
    np.testing.assert_array_equal(data.deaths, DEATHS)
    assert said(data, "Reconciled")


def test_a_subtotal_is_not_taken_for_all_causes():
    natural = dict(zip(CODED[:2], (CANCER, HEART), strict=True)) | {"Lungs (J00-J99)": INJURIES[::-1]}
    data = read_causes({"Natural": sum(natural.values()), **natural, CODED[2]: INJURIES})
    np.testing.assert_array_equal(data.deaths.sum(axis=1), DEATHS.sum(axis=1) + INJURIES[::-1])


def test_an_unknown_total_over_some_causes_is_pointed_out():
    assert said(read_causes({"Zbiorczo": 2 * DEATHS.sum(axis=1), **SAMPLE}), "If it is their total")


def test_of_which_lies_inside_the_row_above():
    data = read_causes({"Cancer": CANCER, "of which: lung": CANCER // 3, "Heart": HEART, "Other": INJURIES})
    np.testing.assert_array_equal(data.deaths.sum(axis=1), DEATHS.sum(axis=1))


def test_a_cause_named_as_part_of_another_is_pointed_out():
    rest = {"Lung cancer": CANCER // 3, "Heart": HEART}
    assert said(read_causes({"Cancer": CANCER, **rest}), "'Lung cancer' in 'Cancer'")
    assert not said(read_causes({"Other cancer": CANCER, **rest}), "inside others")


def test_a_nested_list_without_its_total_is_refused():
    causes = {}
    wider = {"Cancer": CANCER, "Circulatory": HEART, "Respiratory": INJURIES, "Digestive": HEART[::-1]}
    for (name, deaths), inner in zip(
        wider.items(), ("Lung cancer", "Stroke", "Asthma", "Liver"), strict=True
    ):
        causes |= {name: deaths, inner: np.minimum(deaths, 45)}
    with pytest.raises(DataError, match="'Lung cancer' in 'Cancer'"):
        read_causes(causes)


def test_merged_cells_in_two_unnamed_columns_lose_no_rows():
    rows = [row if row[2] == AGES[0] else ["", "", *row[2:]] for row in by_cause(SAMPLE)]
    np.testing.assert_array_equal(mc.read(file([["", "", "", *YEARS], *rows]), hmd()).deaths, DEATHS)


@pytest.mark.parametrize(
    ("title", "footer"),
    [
        ("Stand am 31. Dezember", []),
        ("Ludność, stan w dniu 31 XII", []),
        ("Population", [[], ["Note: population at 31 December"]]),
    ],
)
def test_the_day_of_a_count_is_found(title, footer):
    exposure = mc.read(TABLE, people(title, footer=footer)).exposure
    np.testing.assert_allclose(exposure[..., 1:], (EXPOSURE[..., 1:] + EXPOSURE[..., :-1]) / 2)


def test_people_in_thousands_on_no_stated_day():
    data = mc.read(TABLE, people("Population (thousands)", EXPOSURE / 1000), decimal=".")
    np.testing.assert_allclose(data.exposure, EXPOSURE)
    assert said(data, "taken as mid-year")


def test_a_file_for_each_sex():
    files = [
        file([HEADER[1:], *(row[1:] for row in by_cause(SAMPLE) if row[0] == sex)], f"deaths_{sex}.csv")
        for sex in SEXES
    ]
    np.testing.assert_array_equal(mc.read(*files, hmd()).deaths, DEATHS)


def test_a_sheet_of_rates_is_passed_over():
    rows = by_cause(SAMPLE)
    rates = [[*row[:3], *(n / 8 for n in row[3:])] for row in rows]
    book = workbook(A=[["Deaths"], HEADER, *rows], B=[["Death rates per 100,000"], HEADER, *rates])
    np.testing.assert_array_equal(mc.read(book, hmd()).deaths, DEATHS)


def test_wonder_with_totals_and_race_grouped_last():
    names = ("Year", "Sex", "Five-Year Age Groups", "ICD Chapter", "Race")
    rows = [["Notes", *(name + end for name in names for end in ("", " Code")), "Deaths"]]

    def add(labels, deaths):
        twice = [label for label in [*labels, "", ""][:5] for _ in range(2)]
        rows.append(["" if len(labels) == 5 else "Total", *twice, int(deaths)])

    for s, a, y in np.ndindex(EXPOSURE.shape):
        cell = [YEARS[y], SEXES[s], AGES[a]]
        for cause, deaths in zip(CODED, DEATHS[s, :, a, y], strict=True):
            add([*cell, cause, "White"], deaths - deaths // 3)
            add([*cell, cause, "Asian"], deaths // 3)
            add([*cell, cause], deaths)
        add(cell, DEATHS[s, :, a, y].sum())
    np.testing.assert_array_equal(mc.read(wonder(rows), hmd(who="U.S.A.")).deaths, DEATHS)


def split_by(name, values):
    rows = [[value, *row] for value, deaths in values.items() for row in by_cause({"All causes": deaths})]
    return file([[name, *HEADER], *rows])


@pytest.mark.parametrize("order", ["Land East West a b c d", "a b c d East West", "c East Land a d West b"])
def test_regions_inside_regions_count_once_in_any_order(order):
    a, b, c, d = CANCER, HEART, INJURIES, CANCER[::-1]
    regions = {"a": a, "b": b, "c": c, "d": d, "East": a + b, "West": c + d, "Land": a + b + c + d}
    data = mc.read(split_by("Region", {name: regions[name] for name in order.split()}), hmd())
    np.testing.assert_array_equal(data.deaths[:, 0], regions["Land"])


def test_a_country_above_a_few_of_its_regions_is_pointed_out():
    table = split_by("Region", {"Sweden": DEATHS.sum(axis=1), "Uppsala": CANCER // 9, "Kalmar": HEART // 9})
    assert said(mc.read(table, hmd()), "If it is their total")


def test_two_counts_of_the_same_deaths_are_not_added():
    with pytest.raises(DataError, match="versions of one figure"):
        mc.read(split_by("Counted", {"Registrations": CANCER, "Occurrences": CANCER + 1}), hmd())


@pytest.mark.parametrize(
    ("label", "age"),
    [
        ("Under 1 year*", AgeGroup(0, 0)),
        ("Age at time of death, 5 to 9 years", AgeGroup(5, 9)),
        ("999A Alle aldre", "total"),
        ("85 éves és idősebb", AgeGroup(85, None)),
        ("85岁及以上", AgeGroup(85, None)),
        ("до 1 года", AgeGroup(0, 0)),
    ],
)
def test_ages_in_more_words(label, age):
    assert parse_age(label) == age


def test_a_file_s_name_gives_its_sex_only_beside_the_other_sex():
    rows = [
        f"{year},{age},{deaths},1000" for year in (2000, 2001, 2002) for age, deaths in ((60, 10), (61, 12))
    ]
    content = "\n".join(["year,age,deaths,exposure", *rows]).encode()
    assert mc.read(("ew_male.csv", content)).sexes == ("total",)
    both = mc.read(("ew_male.csv", content), ("ew_female.csv", content))
    assert both.sexes == ("female", "male")
    assert "ew_male.csv is read as for males, as its name or title says." in both.notes
