"""A result's warnings, each with buttons that put it right."""

import streamlit as st

from mortcore.scenario.alert import Alert, Remedy
from mortcore.scenario.result import Result
from pages.parts import state
from pages.parts.text import plain

_SHOWN_OPEN = 2


def show_alerts(result: Result) -> None:
    """The gravest warnings in a line or two each, and the rest folded."""
    for number, alert in enumerate(result.alerts[:_SHOWN_OPEN]):
        _alert(result, number, alert)
    if rest := result.alerts[_SHOWN_OPEN:]:
        with st.expander(f"{len(rest)} more warning{'s' * (len(rest) > 1)}", icon=":material/warning:"):
            for number, alert in enumerate(rest, start=_SHOWN_OPEN):
                _alert(result, number, alert)


def _alert(result: Result, number: int, alert: Alert) -> None:
    # A remedy belongs to the scenario that it was worked out for, which may be a saved or a lengthened one.
    remedies = alert.remedies if result.scenario.judgements == state.scenario().judgements else ()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(plain(alert.finding if remedies else alert.message), icon=":material/warning:")
        if remedies:
            with st.container(width=300, gap="xxsmall"):
                for index, remedy in enumerate(remedies):
                    st.button(
                        plain(remedy.label),
                        key=f"remedy:{number}:{index}",
                        on_click=state.guarded(_apply),
                        args=(result, remedy),
                        icon=":material/healing:",
                        width="stretch",
                        wrap=True,
                        help="This clears the warning. It shows on the Judgements page, and Undo takes it back.",
                    )


def _apply(result: Result, remedy: Remedy) -> None:
    # An edit that arrived together with the click would otherwise be lost.
    if result.scenario.judgements == state.scenario().judgements:
        state.edit(judgements=remedy.judgements)
