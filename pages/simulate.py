import streamlit as st

from edr.ui import simulated, simulator
from edr.ui.shell import page

with page() as visit:
    st.title("Simulate an ECG with known breathing", anchor=False)
    if link := simulator.read_address(visit):
        left, right = st.columns([1, 3], gap="medium")
        with left:
            simulator.controls(visit, link)
        with right:
            simulated.show(simulator.simulation(visit, link), link)
