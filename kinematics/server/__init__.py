"""The web server: the Streamlit app, and the route that answers while a slider is dragged."""
