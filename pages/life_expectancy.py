"""Life expectancy, what the causes do to it, and the value of annuities and assurances."""

from functools import partial

import streamlit as st

from mortcore.measures.life_table import require_old_ages
from pages.parts import (
    frame,
    life_changes,
    life_fans,
    life_lifetime,
    life_sidebar,
    life_single_ages,
    life_values,
    state,
)
from pages.parts.judgement_alerts import show_alerts
from pages.parts.text import plain
from pages.parts.widgets import open_tab

frame.enter(
    "Life expectancy", "What the scenario means for the length of life, and for the value of policies."
)
result = state.result()
require_old_ages(result.data.ages)
with st.sidebar:
    choice = life_sidebar.show(result)
with st.container():
    show_alerts(result)
sections = {
    "Period and cohort": life_fans.show,
    "Survival and causes": life_lifetime.show,
    "What changes it": life_changes.show,
    "Annuities and assurances": life_values.show,
    "Single ages": life_single_ages.show,
}
open_tab("life", {label: partial(show, result, choice) for label, show in sections.items()})
if result.notes:
    st.caption(plain("\n".join(result.notes)))
