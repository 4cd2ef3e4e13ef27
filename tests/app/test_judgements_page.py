import datetime

import pytest

import mortcore as mc
from mortcore.scenario.judgements.kinds import KINDS
from pages.parts.text import plain
from tests.made_up import from_rates, trending_rates

DATA = from_rates(trending_rates(shocks=0.01), seed=1)
TARGET = {"kind": "improvement", "cause": "A", "rate": 0.03}


@pytest.fixture
def bench(open_page):
    def opened(*judgements, data=DATA, **settings):
        values = {"model": {"breakpoints": "none"}, "paths": 100, "judgements": judgements} | settings
        return open_page("judgements", data, mc.Scenario.checked(values))

    return opened


def judgements(page):
    assert not page.exception, page.exception[0].stack_trace
    return page.session_state["work"].scenario.judgements


def control(widgets, name):
    return next(widget for widget in widgets if (widget.key or "").endswith(f":{name}"))


def open_tab(page, name):
    page.session_state["tabs:judgements"] = name
    return page.run()


def text(page):
    return " ".join(element.value for element in (*page.markdown, *page.caption))


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_can_be_added_and_reads_back(bench, kind):
    page = bench()
    page.button(key=f"add:{kind}").click().run()
    (added,) = judgements(page)
    assert (added.kind, added.date) == (kind, datetime.date.today())
    assert plain(added.sentence()) in text(page)


def test_the_editor_changes_scope_value_range_and_unit(bench):
    page = bench({"kind": "level", "cause": "A", "factor": 0.5})
    control(page.multiselect, "cause").set_value(["B", "C"]).run()
    control(page.selectbox, "last").set_value(2040).run()
    control(page.toggle, "ranged").set_value(True).run()
    control(page.number_input, "factor").set_value(60).run()
    (level,) = judgements(page)
    assert (level.cause, level.years, level.factor, level.ends) == (
        ("B", "C"),
        (2018, 2040),
        0.6,
        (0.375, 0.625),
    )
    control(page.number_input, "p10").set_value(70).run()
    assert judgements(page) == (level,)
    assert "must run upwards" in page.error[0].value
    control(page.segmented_control, "unit").set_value("per_100k").run()
    today = mc.run(page.session_state["work"].scenario, DATA).rate("female", ["B", "C"]).baseline[0] / 2
    assert judgements(page)[0].per_100k == pytest.approx(0.6 * today * 1e5, rel=1e-3)


def test_judgements_are_reordered_switched_off_and_removed_and_the_overlap_shows(bench):
    page = bench(TARGET, TARGET | {"rate": 0.05})
    assert "Judgement 2 replaces judgement 1" in text(page)
    page.button(key="up:1").click().run()
    assert [j.rate for j in judgements(page)] == [0.05, 0.03]
    page.toggle(key="enabled:1").set_value(False).run()
    assert "replaces" not in text(page)
    page.button(key="remove:0").click().run()
    assert [(j.rate, j.enabled) for j in judgements(page)] == [(0.03, False)]


def test_the_record_is_kept_and_an_approval_lapses_with_a_change(bench):
    page = bench(TARGET | {"review_date": "2001-01-01"})
    assert "Review due" in text(page)
    control(page.text_area, "rationale").set_value("**Not bold**").run()
    control(page.segmented_control, "status").set_value("approved").run()
    assert (judgements(page)[0].rationale, judgements(page)[0].status) == ("**Not bold**", "approved")
    control(page.number_input, "rate").set_value(4).run()
    assert judgements(page)[0].status == "draft"
    assert "is a draft again" in page.info[0].value
    assert open_tab(page, "Log").table[0].value["Rationale"].tolist() == [plain("**Not bold**")]


def test_whoever_is_signed_in_becomes_the_author_of_what_they_change(bench):
    page = bench(TARGET | {"author": "First"})
    page.session_state["work"].view |= {"author": "Second", "signed_in": True}
    control(page.run().segmented_control, "status").set_value("approved").run()
    assert (judgements(page)[0].author, control(page.text_input, "author").disabled) == ("First", True)
    control(page.number_input, "rate").set_value(4).run()
    assert judgements(page)[0].author == "Second"


def test_a_faulty_judgement_can_be_mended_where_it_is(bench):
    page = bench(TARGET | {"ages": [22, 54], "cause": "Gout"})
    assert "cut through the age group" in page.error[0].value
    control(page.button, "all_ages").click().run()
    control(page.multiselect, "cause").set_value(["B"]).run()
    assert (judgements(page)[0].ages, len(page.error), len(page.metric)) == (None, 0, 3)


def test_one_click_clears_a_warning(bench):
    page = bench(data=from_rates(trending_rates((0.02, 0.01, -0.04))), horizon=60)
    assert page.warning[0].value.startswith("C runs away")
    page.button(key="remedy:0:0").click().run()
    assert (len(page.warning), judgements(page)[0].kind) == (0, "long_term")


def test_a_goal_is_adopted_and_met(bench):
    page = open_tab(bench(), "Goal seek")
    control(page.selectbox, "goal_year").set_value(2040).run()
    goal = control(page.number_input, "65").value
    next(button for button in page.button if button.label == "Adopt as a judgement").click().run()
    result = mc.run(page.session_state["work"].scenario, DATA)
    assert (result.years[-1], result.life_expectancy("female", 65).central[-1]) == (2040, pytest.approx(goal))


@pytest.mark.parametrize("starts", [(0, 40, 65, 85), (20, 30, 40)])
def test_every_tab_draws_with_or_without_life_expectancy(bench, starts):
    rates = trending_rates(starts=starts, sexes=1)
    page = bench(TARGET, data=from_rates(rates, starts=starts, last_age=49 if starts[0] else None))
    for tab in ("All together", "Goal seek", "Sensitivity"):
        assert judgements(open_tab(page, tab))
        assert not page.error
        assert page.get("plotly_chart") or "needs life expectancy" in page.info[0].value


def test_an_example_opens_on_data_that_have_its_causes_and_explains_itself_on_others(bench):
    for data, count in ((mc.example(), 3), (DATA, 0)):
        page = bench(data=data)
        page.menu_button(key="open_example").click("A new pandemic (illustration)").run()
        assert len(judgements(page)) == count
    assert "needs causes that these data lack" in page.error[0].value
