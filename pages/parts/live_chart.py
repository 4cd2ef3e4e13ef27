"""A chart that moves in place, for the two that follow every edit.

Streamlit's own chart is thrown away and built again whenever its figure changes, which takes several times as long.
"""

from pathlib import Path

import plotly
import streamlit as st
from plotly.io.json import to_json_plotly

from mortcore.charts.theme import Outline
from mortcore.locations import ASSETS

_SCRIPT = (ASSETS / "live_chart.js").read_text(encoding="utf-8")
_PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"


def live_chart(figure: Outline, key: str) -> None:
    """Draw a figure with the plotly.js that Plotly's package carries, served by this server."""
    files = st.components.v1.declare_component("plotly", path=_PLOTLY_FOLDER)
    mount = st.components.v2.component(
        "live_chart", html='<div class="live-chart" role="img"></div>', js=_SCRIPT, isolate_styles=False
    )
    layout = figure["layout"]
    # Plotly finds margins by drawing the chart again, so they are given.
    layout["margin"] |= {"l": 66, "b": 84 if layout["xaxis"]["title"]["text"] else 56, "autoexpand": False}
    layout["xaxis"]["automargin"] = layout["yaxis"]["automargin"] = False
    library = f"component/{files.name}/plotly.min.js"
    mount(data={"figure": to_json_plotly(figure), "library": library}, key=key)
