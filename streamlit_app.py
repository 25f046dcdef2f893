"""The web app. Start it with `edr app`, or here with `streamlit run streamlit_app.py`."""

from edr.ui.shell import run

run()
