"""The least that Streamlit can do: one slider and one trace."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

if __name__ == "__main__":
    height = st.slider("Height", 1.0, 10.0, 5.0)
    angle = np.arange(720) / 2
    st.plotly_chart(go.Figure(go.Scatter(x=angle, y=np.sin(np.radians(angle) * height))))
