import streamlit as st

from edr.ui import comparing, papers
from edr.ui.shell import page

with page() as visit:
    st.title("Compare methods", anchor=False)
    own, published = st.tabs(["On your recordings", "The papers' results"], key="compare", on_change="rerun")
    if published.open:
        with published:
            papers.show(visit)
    else:
        with own:
            comparing.show(visit)
