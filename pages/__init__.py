"""The Streamlit pages: one short script for each, and three folders that they share.

`views` is what each page and tab shows. It uses `widgets`, the pieces that know no tab, and both
use `session`, one user's state. Streamlit runs a page's script from the top at every change.
"""

# This installs the old names of `kinematics.moved`, which must come before any module here loads.
import kinematics  # noqa: F401
