"""A change as steps that add up to the whole."""

import textwrap
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from mortcore.charts.theme import GAIN, LOSS, NEUTRAL, figure, literal, named_rows

_LINE_LETTERS = 36


def waterfall_chart(
    names: Sequence[str], changes: Sequence[float], title: str, unit: str, pattern: str
) -> go.Figure:
    """A bar for each named change, and one for their sum. `pattern` formats a change, as ".2f" does."""
    values = [*changes, sum(changes)]
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "y": list(range(len(values))),
        "x": values,
        "measure": ["relative"] * len(changes) + ["total"],
        "text": [format(value, f"+z{pattern}") for value in values],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "increasing": {"marker": {"color": GAIN}},
        "decreasing": {"marker": {"color": LOSS}},
        "totals": {"marker": {"color": NEUTRAL}},
        "connector": {"line": {"color": NEUTRAL, "width": 1}},
    }
    levels = np.cumsum([0, *changes])
    room = 0.25 * (np.ptp(levels) or 1)  # for the figures beside the bars
    return figure(
        [trace],
        title,
        unit,
        height=120 + 29 * len(values),
        xaxis={"range": [levels.min() - room, levels.max() + room]},
        yaxis=named_rows([*map(_on_two_lines, names), "<b>Whole change</b>"]),
    )


def _on_two_lines(name: str) -> str:
    lines = textwrap.wrap(name, _LINE_LETTERS, max_lines=2, placeholder="…")
    return "<br>".join(map(literal, lines))
