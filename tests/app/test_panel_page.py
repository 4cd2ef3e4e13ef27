import pytest

import mortcore as mc
from tests.made_up import from_rates, trending_rates

ANSWER = {"expert": "X", "cause": "A", "p10": 0, "p50": 0.01, "p90": 0.02}


@pytest.fixture
def panel(open_page):
    def opened(*opinions):
        scenario = mc.Scenario.checked({"paths": 100, "panel": opinions})
        return open_page("panel", from_rates(trending_rates()), scenario)

    return opened


def scenario(page):
    assert not page.exception, page.exception[0].stack_trace
    return page.session_state["work"].scenario


def click(page, label):
    next(button for button in page.button if button.label == label).click().run()


def answer(page, expert, *estimates):
    page.text_input(key="opinion:expert").set_value(expert)
    for name, value in zip(("p10", "p50", "p90"), estimates, strict=True):
        page.number_input(key=f"opinion:{name}").set_value(value)
    click(page, "Record the opinion")


def test_opinions_are_recorded_weighted_and_adopted_as_one_judgement(panel):
    page = panel()
    answer(page, "X", 0, 1, 2)
    answer(page, "Y", 4, 5, 6)
    assert any("These ranges do not meet" in text.value for text in page.markdown)
    assert scenario(page).judgements == ()
    page.number_input(key="weight:0").set_value(0).run()
    click(page, "Adopt as a judgement")
    (adopted,) = scenario(page).judgements
    assert (adopted.p10, adopted.rate, adopted.p90, adopted.years) == (0.04, 0.05, 0.06, (2018, 2032))
    page.button(key="remove:0").click().run()
    assert [opinion.expert for opinion in scenario(page).panel] == ["Y"]


def test_a_faulty_answer_is_explained_and_stays_in_the_form(panel):
    page = panel()
    answer(page, "X", 3, 2, 1)
    assert "must run upwards" in page.error[0].value
    assert (scenario(page).panel, page.number_input(key="opinion:p10").value) == ((), 3)


def test_uploaded_sheets_join_the_panel(panel):
    page = panel(ANSWER)
    sheet = b"Expert,Cause,Low,Best,High\nX,A,1,2,3\nY,A,0.01,0.02,0.03\n"
    page.file_uploader[0].set_value([("a.csv", sheet, "text/csv")]).run()
    assert [(opinion.expert, opinion.p50) for opinion in scenario(page).panel] == [("X", 0.02), ("Y", 0.0002)]
    assert "Y gave estimates under" in page.info[1].value


def test_opinions_asked_of_other_data_stay_on_show(panel):
    page = panel(ANSWER | {"cause": "Gout"})
    assert "does not fit these data" in page.warning[0].value
    assert page.get("plotly_chart")
