"""The workbench: every kind of judgement, with its feedback and its record."""

from functools import partial

import streamlit as st

from mortcore.errors import MortcoreError
from mortcore.scenario.result import Result
from pages.parts import frame, judgement_bench, judgement_edits, judgement_goal, judgement_set, state
from pages.parts.judgement_alerts import show_alerts
from pages.parts.text import plain
from pages.parts.widgets import open_tab

frame.enter("Judgements", "Say where you expect the future to differ from the model, and see what follows.")
baseline = judgement_edits.baseline()
sex = judgement_bench.toolbar(baseline)

result: Result | None = None
with st.container():
    try:
        result = state.result()
        show_alerts(result)
    except MortcoreError as error:
        # The list stays usable, because this is where a faulty judgement is mended.
        st.error(plain(error), icon=":material/error:")

sections = {"Workbench": partial(judgement_bench.show, baseline, result, sex)}
if result:
    sections |= {
        "All together": partial(judgement_set.show, result, sex),
        "Goal seek": partial(judgement_goal.show_goal_seek, result, sex),
        "Sensitivity": partial(judgement_goal.show_sensitivity, result, sex),
        "Log": partial(judgement_set.show_log, result),
    }
open_tab("judgements", dict(sections))
