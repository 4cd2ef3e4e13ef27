"""Take the results away, or check an export that someone else made."""

from pages.parts import export_check, export_downloads, frame, widgets

frame.enter("Export", "Download the results, with all that an auditor needs to compute them again.")
widgets.open_tab("export", {"Download": export_downloads.show, "Check an export": export_check.show})
