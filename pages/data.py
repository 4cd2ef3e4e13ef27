"""Load deaths and exposures, see what reading did to them, and group their causes."""

from pages.parts import data_files, data_groups, data_report, data_sources, frame, widgets

frame.enter("Data", "Load deaths and exposures as you downloaded them, check them, and group the causes.")
data_report.summary()
data_files.show()
widgets.open_tab(
    "data",
    {
        "Checks and report": data_report.show,
        "Groups of causes": data_groups.show,
        "Where to get data": data_sources.show,
    },
)
