"""The files in `assets/`, and the components that are made of them."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

ASSETS = Path(__file__).parent / "assets"


def read_assets(*names: str) -> str:
    """Give the text of files in `assets/`, one after the other.

    A component's script cannot import another, so those that it needs are put in front of it.
    """
    return "".join((ASSETS / name).read_text(encoding="utf-8") for name in names)


def component(name: str, html: str, script: str) -> Callable[..., object]:
    """Register a component that shares the page's styles, and give the function that shows it.

    Streamlit takes `html` or `script` of a single line for the path of a file.
    """
    return st.components.v2.component(name, html=html, js=script, isolate_styles=False)
