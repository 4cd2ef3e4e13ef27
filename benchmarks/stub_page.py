"""What the Scenario page is timed against: one input, with its two charts from stored arrays or with none."""

import plotly.graph_objects as go
import streamlit as st

import mortcore as mc
from mortcore.charts.fans import life_expectancy_fan, rate_fan
from mortcore.scenario.adapt import new_scenario


@st.cache_resource
def stored(rate: float) -> list[dict[str, object]]:
    """The Scenario page's two figures for this target."""
    target = {"kind": "improvement", "cause": "Cardiovascular", "rate": rate}
    result = mc.run(new_scenario(mc.example()).changed(judgements=[target]))
    figures = (
        rate_fan(result, "female", "Cardiovascular", height=430),
        life_expectancy_fan(result, "female", 0, 330),
    )
    return [
        figure.to_dict() | {"layout": figure.layout.to_plotly_json() | {"template": None}}
        for figure in figures
    ]


st.set_page_config(layout="wide")
rate = st.number_input("Target improvement (% a year)", value=None, format="%g") or 0.0
if "empty" not in st.query_params:
    # Two stored sets take turns, so that every edit has something new to draw.
    st.session_state["turn"] = turn = not st.session_state.get("turn")
    for index, (column, figure) in enumerate(zip(st.columns(2), stored(0.02 + 0.01 * turn), strict=True)):
        column.plotly_chart(go.Figure(figure), key=f"chart_{index}", config={"displayModeBar": False})
st.markdown(f"It falls {rate:g}% a year.")
