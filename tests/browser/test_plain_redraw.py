"""A drag with a Plotly that lacks the private fields which `chart.js` reads."""

# Plotly keeps its own way to its data, but the page's script no longer finds any.
HIDE_PRIVATE_FIELDS = """() => {
    const chart = document.querySelector('.js-plotly-plot');
    const select = chart.querySelectorAll.bind(chart);
    chart.querySelectorAll = (query) => query === '.scatterlayer .trace' ? [{}] : select(query);
}"""
DRAWN_STROKE_IS = """stroke => {
    const traces = document.querySelector('.js-plotly-plot').data;
    const eye = Array.from(traces.find(trace => trace.meta === 'eye_mm').y);
    return Math.abs(Math.max(...eye) - Math.min(...eye) - stroke) < 0.01;
}"""


def test_the_curves_still_follow_the_thumb(visit):
    user = visit("winder?offset_mm=0")  # the stroke is then twice the crank
    user.page.evaluate(HIDE_PRIVATE_FIELDS)
    x, y = user.grab("Crank radius")
    user.page.mouse.move(x - 30, y)
    crank = float(user.box("Crank radius").input_value())
    assert crank < 59
    user.page.wait_for_function(DRAWN_STROKE_IS, arg=2 * crank)
    user.page.mouse.up()
