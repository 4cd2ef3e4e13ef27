import numpy as np
import pytest

import mortcore as mc
from tests.data.samples import (
    AGES,
    CHAPTERS,
    DEATHS,
    EXPOSURE,
    YEARS,
    assert_is_sample,
    file,
    hcd_rows,
    hmd,
    long_rows,
    said,
    wonder,
    wonder_rows,
)  # fmt: skip


def test_files_of_overlapping_years_count_each_year_once():
    data = mc.read(file(long_rows(YEARS[2:]), "b.csv"), file(long_rows(YEARS[:3]), "a.csv"))
    assert_is_sample(data)
    assert said(data, "both have deaths for 2013, counted once")


def test_a_year_between_files_is_missing():
    data = mc.read(file(long_rows(YEARS[:2]), "a.csv"), file(long_rows(YEARS[3:]), "b.csv"))
    assert data.missing.all(axis=(0, 1, 2)).tolist() == [False, False, True, False]


def test_deaths_and_exposures_meet_on_their_common_ages_and_years():
    people = np.concatenate([EXPOSURE[:, :2].sum(axis=1, keepdims=True), EXPOSURE[:, 2:]], axis=1)
    data = mc.read(file(hcd_rows()), hmd(values=people[..., :3], ages=["0-4", *AGES[2:]], years=YEARS[:3]))
    assert (str(data.ages[0]), data.years) == ("0-4", YEARS[:3])
    np.testing.assert_allclose(data.deaths[:, 1, 0], DEATHS[:, 0, :2, :3].sum(axis=1))
    assert said(data, "2014 left out")


def scaled(rows, factors):
    return [rows[0], *([*row[:4], float(row[4]) * factors[row[1]], row[5]] for row in rows[1:])]


def test_a_later_source_is_scaled_to_the_earlier_in_the_overlap_year():
    earlier = file(long_rows(YEARS[:2]), "a.csv")
    later = file(scaled(long_rows(YEARS[1:]), {"Cancer": 1.1, "Heart": 1.5, "Other": 1}), "b.csv")
    with pytest.raises(mc.MortcoreError, match=r"different deaths for the same cells in 2012.*--splice 2012"):
        mc.read(earlier, later)
    data = mc.read(later, earlier, splice=2012)
    assert_is_sample(data)
    assert said(data, "differ by over 20% for Heart")
    with pytest.raises(mc.MortcoreError, match="do not both cover 2013"):
        mc.read(earlier, later, splice=2013)


def test_sources_with_different_cause_lists_are_spliced_on_a_grouping():
    earlier = file([row for row in hcd_rows(country="USA") if row[1] not in (2013, 2014)])
    later = wonder(wonder_rows(YEARS[1:], deaths=2 * DEATHS))
    data = mc.read(earlier, later, hmd(who="USA"))
    assert_is_sample(data)
    assert said(data, "joined as piveteau-7")


def test_own_tables_with_different_causes_are_not_added_together():
    renamed = long_rows(YEARS[2:], causes=("Neoplasms", "Heart", "Other"))
    with pytest.raises(mc.MortcoreError, match="different causes"):
        mc.read(file(long_rows(YEARS[:2]), "a.csv"), file(renamed, "b.csv"))
    with pytest.raises(mc.MortcoreError, match="different causes"):
        mc.read(file(long_rows(), "a.csv"), file(long_rows(causes="XYZ"), "b.csv"))


def test_a_file_for_each_cause():
    rows = long_rows()
    files = [
        file([r for r in rows if r[1] in ("cause", c)], f"{c}.csv") for c in ("Cancer", "Heart", "Other")
    ]
    assert_is_sample(mc.read(*files))


@pytest.mark.parametrize("population", [None, "Sweden"])
def test_two_populations_are_never_merged(population):
    with pytest.raises(mc.MortcoreError, match="Norway"):
        mc.read(file(hcd_rows()), hmd(who="Norway"), population=population)


def test_a_file_that_names_no_population_is_said_or_refused():
    def untitled(values):
        return "people.txt", hmd(values=values)[1].split(b"\n", 2)[2]

    assert said(mc.read(file(hcd_rows()), untitled(EXPOSURE)), "names no population")
    assert not said(mc.read(file(hcd_rows()), untitled(EXPOSURE), population="SWE"), "names no population")
    with pytest.raises(mc.MortcoreError, match="does not look like Sweden"):
        mc.read(file(hcd_rows()), untitled(EXPOSURE * 10))


def test_exposures_must_agree_with_the_population_beside_the_deaths():
    with pytest.raises(mc.MortcoreError, match="not the same population"):
        mc.read(file(long_rows()), hmd(values=EXPOSURE * 1.2))


def test_deaths_by_cause_come_before_all_cause_deaths_which_check_them():
    data = mc.read(file(hcd_rows()), hmd(), hmd("Deaths", values=DEATHS.sum(axis=1) * 1.25))
    assert_is_sample(data)
    assert said(data, "hold 80.00% of its deaths")


@pytest.mark.parametrize("first", [0, 1, 6])
def test_some_causes_at_some_ages_take_their_remainder_from_a_file_of_all_deaths(first):
    rows = wonder_rows(causes=CHAPTERS[:1])
    kept = ["1" if age == "0" else age for age in AGES[first:]]
    cancers = wonder(
        [rows[0], *(row for row in rows[1:] if row[4] in kept)], "ICD-10 Codes: C00-D48 (Neoplasms)"
    )
    data = mc.read(cancers, hmd("Deaths", "USA", DEATHS.sum(axis=1)), hmd(who="USA"))
    assert tuple(map(str, data.ages)) == AGES[first:]
    assert not data.missing.any()
    np.testing.assert_allclose(data.deaths[:, 0], DEATHS[:, 0, first:])
    np.testing.assert_allclose(data.deaths[:, 1], DEATHS[:, 1:, first:].sum(axis=1))
