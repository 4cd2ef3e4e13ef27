"""Several experts' ranges on one question: collect them, compare them, pool them, adopt the pool."""

import streamlit as st

from pages.parts import frame, judgement_edits, panel_answers, panel_pool, panel_question, saved_work

frame.enter(
    "Panel", "Ask several experts the same question, see where they differ, and adopt their pooled view."
)
saved_work.collect_opinions()
result = judgement_edits.baseline()
question = panel_question.toolbar(result)

asking, answers = st.columns([1, 2], gap="large")
with asking:
    panel_question.show(result, question)
    panel_answers.show_form(question)
with answers:
    panel_pool.show(result, question)
    panel_answers.show_list(question)
