"""The dashboard's entry point: `streamlit run app.py`."""

from pages.parts import frame

frame.run()
