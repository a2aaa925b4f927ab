"""The script that Streamlit runs on every interaction: the frame around each page."""

from pathlib import Path

import streamlit as st

from districting.dashboard import browser, session
from districting.dashboard.views import controls
from districting.model.bundled import bundled_path

HERE = Path(__file__).parent
PAGES = bundled_path("pages")

st.set_page_config(page_title="Districting", page_icon=HERE / "icon.svg", layout="wide")
st.logo(HERE / "icon.svg", size="large")
page = st.navigation(
    [
        st.Page(PAGES / "map.py", title="Map", icon=":material/map:", default=True),
        st.Page(PAGES / "edit.py", title="Edit", icon=":material/edit:"),
        st.Page(PAGES / "tradeoff.py", title="Trade-off", icon=":material/balance:"),
        st.Page(PAGES / "compare.py", title="Compare", icon=":material/compare:"),
        st.Page(PAGES / "experiments.py", title="Experiments", icon=":material/science:"),
        st.Page(PAGES / "data.py", title="Data", icon=":material/table:"),
        st.Page(PAGES / "method.py", title="Method", icon=":material/function:"),
    ],
    position="top",
)
st.html(HERE / "style.css")
browser.measure()
session.begin()
controls.show_sidebar()
page.run()
