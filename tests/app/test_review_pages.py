import numpy as np
import pytest

from tests.made_up import from_rates, trending_rates

OPINION_TAB = "The future, and your opinion"
TABS = [
    *(
        ("overview", "overview", tab)
        for tab in ("By age", "Top five over time", "All causes and life expectancy")
    ),
    *(("cause_review", "review", tab) for tab in ("The past", "Where it improved", OPINION_TAB)),
]


def on_tab(page, name, tab):
    page.session_state["work"].view[f"tabs:{name}"] = page.session_state[f"tabs:{name}"] = tab
    assert not page.run().exception
    return page


@pytest.mark.parametrize(("name", "tabs", "tab"), TABS)
def test_every_tab_draws_on_gappy_data_that_stop_at_64(open_page, name, tabs, tab):
    rates = trending_rates(shocks=0.01)
    rates[0, 2, 8, -1], rates[0, 1] = np.nan, 0
    page = on_tab(open_page(name, from_rates(rates).select(ages=(20, 64))), tabs, tab)
    assert page.get("plotly_chart")
    assert not page.error


def answer(page, *figures):
    for field, figure in zip(page.number_input, figures, strict=True):
        field.set_value(figure)
    page.text_input(key="view:author").set_value("Expert A")
    return next(button for button in page.button if button.label == "Record my opinion").click().run()


def test_a_fall_in_all_is_recorded_as_a_yearly_one_and_changes_no_forecast(open_page):
    page = answer(on_tab(open_page("cause_review"), "review", OPINION_TAB), -10, 30, 50)
    scenario = page.session_state["work"].scenario
    (opinion,) = scenario.panel
    assert (opinion.cause, opinion.years, scenario.judgements) == ("Cardiovascular", (2017, 2031), ())
    assert [(1 - rate) ** 15 for rate in (opinion.p10, opinion.p50, opinion.p90)] == pytest.approx(
        [1.1, 0.7, 0.5]
    )
    assert any("months more than in the model" in text.value for text in page.markdown)


def test_figures_out_of_order_are_explained_and_kept(open_page):
    page = answer(on_tab(open_page("cause_review"), "review", OPINION_TAB), 50, 30, 10)
    assert "run upwards" in page.error[0].value
    assert ([field.value for field in page.number_input], page.session_state["work"].scenario.panel) == (
        [50, 30, 10],
        (),
    )


def test_all_cause_data_are_not_ranked_against_themselves(open_page):
    data = from_rates(trending_rates(shocks=0.01)).all_causes()
    assert [metric.label for metric in open_page("cause_review", data).metric][1:] == ["Per 100,000"]
    for name in ("overview", "scenario"):
        assert not [tab.label for tab in open_page(name, data).tabs if tab.label.startswith("Top")]
