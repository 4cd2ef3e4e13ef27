"""The one form on which an opinion is given, beside what the answer would mean.

What is typed is kept in the library's private store, so a refresh brings it back. The fields and the button are
read directly, not through callbacks, which a restarted server would not know of.
"""

import json
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mortcore.charts.judgements import judgement_fan
from mortcore.data.mortality_data import ALL_CAUSES
from mortcore.errors import MortcoreError
from mortcore.experts import answers
from mortcore.experts.answers import Form
from mortcore.library import private
from mortcore.phrases import SEX_PLURAL, listed, trend_phrase
from mortcore.scenario.question import Question
from mortcore.scenario.result import Result
from mortcore.scenario.small_counts import withheld_years
from pages.parts.text import bullets, plain
from pages.parts.widgets import chart

_TERMS = {False: "% lower in all", True: "% lower each year"}
_LABELS = ("Pessimistic", "Best guess", "Optimistic")
_SHARE_LABELS = ("Low", "Best guess", "High")
# A text area reports only when it loses the focus, which a refresh does not wait for. Ctrl+Enter reports it too.
_REPORT_REASON_WHILE_TYPED = """<script>
window.mortcoreReason ??= document.addEventListener('input', ({target}) => {
  if (!target.matches('[class*="st-key-reason-"] textarea')) return;
  clearTimeout(window.mortcoreReasonTimer);
  const keys = {key: 'Enter', ctrlKey: true, metaKey: true, bubbles: true};
  window.mortcoreReasonTimer = setTimeout(() => target.dispatchEvent(new KeyboardEvent('keydown', keys)), 700);
}) ?? true;
</script>"""
_SCROLL_TO_OUTCOME = """<script>/* {press} */
setTimeout(() => document.querySelector('.st-key-outcome')?.scrollIntoView({{block: 'center'}}), 200);
</script>"""


def show(
    model: Result,
    question: Question,
    sex: str,
    owner: str,
    start: Form,
    finish: Callable[[Form, str], None],
    ask_name: bool = False,
) -> None:
    """Draw the form, filled in as its owner left it or else as `start`.

    `finish(form, key)` draws what follows the fields: the button that records it, and the outcome.
    """
    name = _stored_name(question)
    key = f"{answers.question_key(question)}-{st.session_state.get('forms cleared', 0)}"
    stored = private.get(owner, name)
    earlier = Form(**json.loads(stored)) if stored else start
    left, right = st.columns([2, 3], gap="large")
    with left:
        form = replace(_fields(model, question, sex, earlier, key), name=start.name)
        if ask_name:
            typed = st.text_input("Expert's name", earlier.name, key=f"name-{key}", live=True)
            form = replace(form, name=typed or "")
        if form != earlier:
            _keep(owner, name, form)
        finish(form, key)
        scripts = _REPORT_REASON_WHILE_TYPED
        if press := st.session_state.pop("record pressed", None):
            scripts += _SCROLL_TO_OUTCOME.format(press=press)
        st.html(scripts, unsafe_allow_javascript=True)
    with right:
        _meaning(model, question, sex, form)


def show_premises(question: Question) -> None:
    """Draw what the expert must know. A driver's figures for several causes are long, so they are folded."""
    if question.driver and question.driver.risks:
        main, risks = question.premises()
        st.markdown(plain(main))
        with st.expander("The relative risks that are assumed"):
            st.markdown(plain(risks))
    else:
        st.markdown(plain(" ".join(question.premises())))


def record_button(label: str, key: str) -> tuple[bool, DeltaGenerator]:
    """Whether the button was pressed, and a place above it for the outcome, which a press brings into view."""
    outcome = st.container(key="outcome")
    pressed = st.button(label, type="primary", key=f"record-{key}", width="stretch")
    if pressed:
        st.session_state["record pressed"] = secrets.token_hex(4)
    return pressed, outcome


def clear(question: Question, owner: str) -> None:
    """Empty the form for the next expert, from the next run on."""
    private.forget(owner, _stored_name(question))
    st.session_state["forms cleared"] = st.session_state.get("forms cleared", 0) + 1


def _stored_name(question: Question) -> str:
    return f"opinion form {answers.question_key(question)}"


def _keep(owner: str, name: str, form: Form) -> None:
    try:
        private.put(owner, name, json.dumps(asdict(form)).encode())
    except MortcoreError:
        st.toast("What you type would not survive a refresh, because the server cannot store it.")


def _fields(model: Result, question: Question, sex: str, earlier: Form, key: str) -> Form:
    yearly = False
    if question.about == "trend" and question.years:
        yearly = st.radio(
            "I will answer in",
            list(_TERMS),
            index=list(_TERMS).index(earlier.yearly),
            format_func=_TERMS.__getitem__,
            horizontal=True,
            key=f"terms-{key}",
        )
    labels = _SHARE_LABELS if question.driver else _LABELS
    with st.container(horizontal=True, wrap=False):
        low, best, high = (
            st.text_input(label, getattr(earlier, name), key=f"{name}-{key}", placeholder="%", live="500ms")
            or ""
            for name, label in zip(("low", "best", "high"), labels, strict=True)
        )
    st.caption(
        f"{_how_to_read(model, question, sex, yearly)} Choose the outer figures so that there is one chance in ten "
        "of going beyond each."
    )
    # Beside the figures, because on a phone all else that they mean comes after the button.
    with st.container(), suppress(MortcoreError):
        judgement = Form(best=best, yearly=yearly).judgement(question)
        if judgement and (
            warning := answers.slower_than_model_warning(model, question, judgement.value, sex)
        ):
            st.warning(plain(warning))
    reason = st.text_area(
        "Reason",
        earlier.reason,
        key=f"reason-{key}",
        placeholder="What you expect to happen, and the evidence.",
    )
    return Form(low, best, high, yearly, reason or "")


def _how_to_read(model: Result, question: Question, sex: str, yearly: bool) -> str:
    if question.driver:
        return "8 means that it applies to 8% of these people."
    if question.about == "effect":
        return "6 means 6% fewer deaths than otherwise, and −6 that many more."
    pace = answers.model_trend(model, question, sex)
    if yearly or question.years is None:
        return f"2 means 2% lower each year, and −2 that much higher. In the model it {trend_phrase(pace)}."
    own = answers.total_fall(pace, answers.length(question))
    return f"30 means 30% lower, and −30 that much higher. The model's answer for {SEX_PLURAL[sex]} is {own * 100:z.0f}."


def _meaning(model: Result, question: Question, sex: str, form: Form) -> None:
    shown, outline = model, question.judgement_at(0)
    # The forecast may start from the last observed rate, and would then give it away.
    if withheld_years(model, sex, outline.causes or ALL_CAUSES, outline.ages)[model.years[0]]:
        st.info(
            f"The deaths in {model.years[0]} are too few for the data's terms to allow their rate to be shown."
        )
        return
    try:
        if judgement := form.judgement(question):
            shown = answers.with_answer(model, judgement)
            st.markdown(bullets(answers.meaning(model, shown, question, sex)))
        else:
            st.markdown("This is the model's own forecast. Type a best guess to see what yours would mean.")
    except MortcoreError as error:
        st.warning(plain(error))
    chart(judgement_fan(shown, outline, sex, 340), "projection")
    st.caption(
        f"The chart is of {plain(listed(question.causes) or 'all causes')}. Rates are for the mix of ages in "
        f"{model.years[0]}, so they differ from the age-standardised rates that describe the past. The palest band "
        "holds 95 in 100 simulated futures."
    )
