"""The live scenario: set a cause's target and watch its fan and life expectancy move."""

import streamlit as st

from pages.parts import frame, scenario_details, scenario_headline, scenario_sidebar, scenario_target, state

frame.enter("Scenario", "Pick a cause and give it a target. Every chart follows at once.")
with st.sidebar:
    sex = scenario_sidebar.show()

cause, ages = scenario_target.show(sex)
result = state.result()
scenario_headline.show(result, sex, cause, ages)
scenario_details.show(result, sex, cause)
