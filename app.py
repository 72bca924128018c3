"""The dashboard's entry point: `streamlit run app.py`. It shows the home page, or the page at the address asked for."""

from ssnd.ui import frame

frame.route()
