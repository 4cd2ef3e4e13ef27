"""Time an edit until its charts are repainted in Chromium, beside stub pages and an empty one.

python -m benchmarks.repaint
"""

import statistics
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.harness import chromium, serving, streamlit_run
from mortcore.locations import APP_FOLDER

EDITS = 41

# Resolves with the milliseconds from Enter to the frame after the text and every chart have changed.
_WATCH = """rate => {
  const lines = () => [...document.querySelectorAll('.js-plotly-plot')].map(
    chart => [...chart.querySelectorAll('.scatterlayer path')].map(path => path.getAttribute('d')).join());
  const before = lines();
  window.repainted = new Promise(resolve => document.addEventListener('keydown', () => {
    const start = performance.now();
    const check = () => {
      const said = [...document.querySelectorAll('[data-testid=stMarkdown]')].some(
        text => text.textContent.includes(`falls ${rate}% a year`));
      const now = lines();
      if (said && before.every((line, chart) => now[chart] && now[chart] !== line))
        setTimeout(() => resolve(performance.now() - start));
      else requestAnimationFrame(check);
    };
    requestAnimationFrame(check);
  }, {once: true, capture: true}));
}"""


def edit(page: Page, rate: float) -> float:
    """Milliseconds from entering a target that was never entered before until it shows."""
    page.bring_to_front()
    field = page.get_by_role("spinbutton", name="Target improvement")
    field.fill(f"{rate:g}")
    page.wait_for_timeout(250)
    page.evaluate(_WATCH, f"{rate:g}")
    field.press("Enter")
    milliseconds = page.evaluate("window.repainted")
    page.wait_for_timeout(500)  # until the page is idle, so that it does not slow the next one
    return milliseconds


def main() -> None:
    """Edit the pages in turn, so that a busy spell slows them alike."""
    stub_page = streamlit_run(Path(__file__).with_name("stub_page.py"))
    # Started in the checkout, the stub takes the dashboard's own Streamlit settings.
    with serving() as (app, _), serving(stub_page, APP_FOLDER) as (stub, _), chromium() as browser:
        addresses = {
            "Scenario page": app,
            "charts alone": f"{stub}/?show=charts",
            "controls alone": f"{stub}/?show=controls",
            "empty page": stub,
        }
        pages = {name: browser.new_page(viewport={"width": 1440, "height": 900}) for name in addresses}
        for name, page in pages.items():
            page.goto(addresses[name])
            page.wait_for_selector(
                ".js-plotly-plot" if name in ("Scenario page", "charts alone") else "input", timeout=60_000
            )
        times = [
            [edit(page, round(2 + turn % 2 + turn / 100, 2)) for page in pages.values()]
            for turn in range(EDITS + 2)
        ]
    medians = [statistics.median(column) for column in zip(*times[2:], strict=True)]
    for name, median in zip(pages, medians, strict=True):
        print(f"{name}: {median:.0f} ms; the Scenario page takes {medians[0] / median:.2f} times as long")


if __name__ == "__main__":
    main()
