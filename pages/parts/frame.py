"""What surrounds every page: login, navigation, the data's label, messages and errors."""

from contextvars import ContextVar
from typing import Any

import streamlit as st

from mortcore.errors import MortcoreError
from mortcore.locations import APP_FOLDER, ASSETS
from pages.parts import login, saved_work, state
from pages.parts.text import plain

# In the order of the work: data, review, scenario, results, export. A page's address is its file's name.
PAGES = {
    "data": "Data",
    "overview": "Overview",
    "cause_review": "Cause review",
    "scenario": "Scenario",
    "judgements": "Judgements",
    "panel": "Panel",
    "life_expectancy": "Life expectancy",
    "models": "Models",
    "backtest": "Backtest",
    "library": "Library",
    "export": "Export",
}
_HOME = "scenario"
_inside: ContextVar[bool] = ContextVar("inside the frame", default=False)


def run() -> None:
    """Draw the page that the address names."""
    st.set_page_config(page_icon=ASSETS / "icon.svg", layout="wide", initial_sidebar_state=290)
    admitted = login.admitted()
    page = st.navigation(_pages(), position="top" if admitted else "hidden")
    st.html(ASSETS / "app.css")
    if not admitted:
        login.show_door()
        return
    saved_work.restore()
    token = _inside.set(True)
    try:
        page.run()
    except MortcoreError as error:
        show_error(error)
    finally:
        _inside.reset(token)
    saved_work.keep()


def enter(title: str, purpose: str = "") -> None:
    """Begin a page with its title, the data's label and any messages. Every page calls this first."""
    if not _inside.get():
        # On a server's first request for /some_page, Streamlit runs that file alone and skips app.py.
        run()
        st.stop()
    st.session_state["page"] = title
    data = state.data()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(title, help=purpose or None, anchor=False, width="content")
        if data.caveat:
            st.markdown(f":orange[:material/info:] {plain(data.caveat)}")
        else:
            st.caption(
                plain(f"{data.population or data.source}, {data.years[0]}-{data.years[-1]}".lstrip(", "))
            )
        login.show_account()
    with st.container():
        state.show_messages()


def show_error(error: MortcoreError) -> None:
    """Say why there is no result, with the ways out."""
    st.error(plain(error), icon=":material/error:")
    with st.container(horizontal=True):
        st.button(
            "Undo the last change", on_click=state.undo, disabled=not state.can_undo(), key="error:undo"
        )
        st.page_link("pages/scenario.py", label="Scenario settings")
        if state.scenario().judgements:
            st.page_link("pages/judgements.py", label="Judgements")


def _pages() -> list[Any]:
    pages = [
        st.Page(
            APP_FOLDER / "pages" / f"{name}.py",
            title=title,
            default=name == _HOME,
            url_path="home" if name == _HOME else name,
        )
        for name, title in PAGES.items()
    ]
    # Streamlit gives the home page no address but "/", so a hidden page answers to its name.
    return [*pages, st.Page(_go_home, title=PAGES[_HOME], url_path=_HOME, visibility="hidden")]


def _go_home() -> None:
    st.switch_page(f"pages/{_HOME}.py", query_params=st.query_params.to_dict())
