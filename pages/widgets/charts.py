"""Shows a Plotly figure, and redraws it in place.

`st.plotly_chart` builds a chart anew whenever its data change. That loses the zoom.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

import plotly
import plotly.graph_objects as go
from streamlit.components.v1 import declare_component

from kinematics.model.handwheel import Handwheel
from kinematics.plots.packing import packed
from kinematics.plots.plant_angles import in_plant_angles
from pages.widgets.components import component, read_assets

HTML = '<div class="chart" role="figure">\n</div>'
SCRIPT = read_assets("shared.js", "chart.js")
PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"


class FollowingView(TypedDict):
    """A view that follows a dragged slider. Meanwhile its chart also shows the frames' answers.

    It shows them in place of the container with the key "answer", until this `answer` is new.
    """

    title: str
    answer: str


def show_chart(
    figure: go.Figure,
    key: str,
    alt: str,
    curves: Sequence[str] | None = None,
    handwheel: Handwheel | None = None,
    following: FollowingView | None = None,
) -> None:
    """Show a figure. `alt` names it for a screen reader.

    A cycle diagram that names its `curves` follows a dragged slider, and fits the window.
    The chart of a `following` view follows the slider too.
    With a `handwheel`, the figure's shaft angles are shown as the plant counts them.
    """
    if handwheel:
        figure = in_plant_angles(figure, handwheel)
    # Declaring a folder is how Streamlit is told to serve it, here for Plotly's own script.
    served_as = declare_component("plotly", path=PLOTLY_FOLDER).name
    library = f"component/{served_as}/plotly.min.js?{plotly.__version__}"
    data = packed(figure, alt=alt, library=library, curves=curves, following=following)
    height = int(figure.layout.height) if curves is None else "content"
    component("chart", HTML, SCRIPT)(data=data, key=key, height=height)
