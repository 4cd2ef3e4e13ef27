"""Save scenarios with their data, open and share them, and compare them."""

from pages.parts import frame, library_compare, library_save, library_shelf, widgets

frame.enter("Library", "Saved scenarios keep every revision, and the data that it was built on.")
library_save.show()
widgets.open_tab(
    "library",
    {
        "Saved scenarios": library_shelf.show,
        "Compare": library_compare.show,
        "Unsaved work": library_shelf.show_drafts,
    },
)
