"""Draws a chart over one turn into a PDF, as vectors. Lengths are in points, and y runs up."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from reportlab.lib.colors import Color, HexColor, black
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from kinematics.plots.cycle import lanes_of, longer_piece, pieces
from kinematics.reports.document import ChartSeries, SeriesLook, TurnChart
from kinematics.reports.pdf_text import REGULAR, Typesetter
from kinematics.reports.turn_charts import FAINT_OPACITY, has_large_marks

FONT_SIZE = 7.5
MIN_FONT_SIZE = 5  # of the name of a short phase
LEFT = 62  # room for the title and the numbers of a row
RIGHT = 10
BOTTOM = 14  # room for the angles
ROW_HEIGHT = 94  # so that three charts of two rows fit a page
MAX_ROWS_HEIGHT = 480  # of all rows together
ROW_GAP = 8
LANE_HEIGHT = 12  # of a lane of phases, and of a line of the legend
SAMPLE_WIDTH = 18  # of a line in the legend
MARK_RADIUS = 2.2
ANGLE_STEP_DEG = 30
MAX_TICKS = 6
MARGIN_SHARE = 0.06  # of a row's range, above and below its curves
GRID = HexColor("#d5d7da")
FRAME = HexColor("#858b93")
PHASE_FILLS = HexColor("#d9dbde"), HexColor("#ecedee")
DASH_PATTERNS: dict[str, list[float]] = {"dot": [1, 2], "dash": [5, 3], "dashdot": [5, 2, 1, 2]}
# The corners of each symbol, for a radius of 1. Any other is drawn as a dot.
CORNERS = {
    "diamond": [(0, 1.3), (1.3, 0), (0, -1.3), (-1.3, 0)],
    "square": [(-0.9, -0.9), (-0.9, 0.9), (0.9, 0.9), (0.9, -0.9)],
    "square-open": [(-1.2, -1.2), (-1.2, 1.2), (1.2, 1.2), (1.2, -1.2)],
    "triangle-up": [(0, 1.3), (1.2, -0.9), (-1.2, -0.9)],
    "triangle-down": [(0, -1.3), (1.2, 0.9), (-1.2, 0.9)],
    "x": [(-1.4, -1.4), (1.4, 1.4), (0, 0), (-1.4, 1.4), (1.4, -1.4), (0, 0)],
}
OPEN_SYMBOLS = ("square-open", "x")
Point = tuple[float, float]


class _RowScale(NamedTuple):
    """Where a row stands on the page, and the values at its lower and upper edge."""

    bottom: float
    height: float
    low: float
    high: float

    def y(self, value: float) -> float:
        """The height of a value on the page."""
        return self.bottom + self.height * (value - self.low) / (self.high - self.low)


def round_ticks(low: float, high: float) -> list[float]:
    """Give round numbers within a range, which are 1, 2 or 5 times a power of ten apart.

    >>> round_ticks(-0.7, 4.2)
    [0.0, 1.0, 2.0, 3.0, 4.0]
    """
    least_step = (high - low) / MAX_TICKS
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


class PdfChart(Flowable):
    """A chart with its legend, its phases and its rows, from the top down."""

    def __init__(self, chart: TurnChart, width: float, typesetter: Typesetter) -> None:
        super().__init__()
        self.chart = chart
        self.width = width
        self._lanes = lanes_of(chart.phases)
        # All text passes the typesetter now, so that page 1 can tell of letters that it lacks.
        self._row_titles = [[typesetter.plain(line) for line in row.title] for row in chart.rows]
        self._phase_names = {phase: typesetter.plain(phase.label) for phase in chart.phases}
        self._legend = list(self._legend_places(typesetter))
        self._row_height = min(ROW_HEIGHT, MAX_ROWS_HEIGHT / len(chart.rows))
        self._rows_top = BOTTOM + len(chart.rows) * self._row_height
        legend_lines = 1 + max((line for _, line, _, _ in self._legend), default=0)
        self.height = self._rows_top + (len(self._lanes) + legend_lines) * LANE_HEIGHT + 2

    def _legend_places(
        self, typesetter: Typesetter
    ) -> Iterator[tuple[float, int, str, SeriesLook]]:
        """The x, the line, the name and the look of each entry of the legend."""
        x: float = LEFT
        line = 0
        for series in self.chart.series:
            if not series.in_legend:
                continue
            name = typesetter.plain(series.name)
            length = SAMPLE_WIDTH + 4 + stringWidth(name, REGULAR, FONT_SIZE)
            if x > LEFT and x + length > self.width:
                x = LEFT
                line += 1
            yield x, line, name, series.look
            x += length + 10

    def _x(self, angle_deg: float) -> float:
        return LEFT + (self.width - LEFT - RIGHT) * angle_deg / 360

    def draw(self) -> None:
        """Draw the chart. ReportLab calls this."""
        for row in range(len(self.chart.rows)):
            self._draw_row(row)
        self._set_font()
        for angle_deg in range(0, 361, ANGLE_STEP_DEG):
            self.canv.drawCentredString(self._x(angle_deg), BOTTOM - 9, f"{angle_deg}°")
        self._draw_phases()
        self._draw_legend()

    def _set_font(self, size: float = FONT_SIZE) -> None:
        self.canv.setFont(REGULAR, size)
        self.canv.setFillColor(black)

    def _scale(self, row: int) -> _RowScale:
        bottom = self._rows_top - (row + 1) * self._row_height
        height = self._row_height - ROW_GAP
        if limits := self.chart.rows[row].limits:
            return _RowScale(bottom, height, *limits)
        in_row = [series for series in self.chart.series if series.row == row]
        values = [value for series in in_row for value in series.values] or [0]
        low, high = min(values), max(values)
        margin = 1 if math.isclose(low, high, abs_tol=1e-9) else MARGIN_SHARE * (high - low)
        return _RowScale(bottom, height, low - margin, high + margin)

    def _draw_row(self, row: int) -> None:
        scale = self._scale(row)
        in_row = [series for series in self.chart.series if series.row == row]
        for series in in_row:
            if series.look.is_area:
                self._draw_series(series, scale)
        self._draw_grid(scale)
        self._draw_row_title(self._row_titles[row], scale)
        for series in in_row:
            if not series.look.is_area:
                self._draw_series(series, scale)

    def _draw_grid(self, scale: _RowScale) -> None:
        canvas = self.canv
        left, right = self._x(0), self._x(360)
        top = scale.bottom + scale.height
        canvas.setLineWidth(0.4)
        canvas.setStrokeColor(GRID)
        for angle_deg in range(ANGLE_STEP_DEG, 360, ANGLE_STEP_DEG):
            canvas.line(self._x(angle_deg), scale.bottom, self._x(angle_deg), top)
        self._set_font()
        for tick in round_ticks(scale.low, scale.high):
            canvas.setStrokeColor(GRID if tick else FRAME)
            canvas.line(left, scale.y(tick), right, scale.y(tick))
            canvas.drawRightString(left - 5, scale.y(tick) - 2.5, f"{tick:.8g}")
        canvas.setStrokeColor(FRAME)
        canvas.rect(left, scale.bottom, right - left, scale.height)

    def _draw_row_title(self, lines: list[str], scale: _RowScale) -> None:
        canvas = self.canv
        canvas.saveState()
        canvas.rotate(90)
        for index, line in enumerate(lines, 1):
            canvas.drawCentredString(scale.bottom + scale.height / 2, -9 * index, line)
        canvas.restoreState()

    def _draw_series(self, series: ChartSeries, scale: _RowScale) -> None:
        pairs = list(zip(series.angle_deg, series.values, strict=True))

        def place(angle_deg: float, value: float) -> Point:
            """A tenth of a point is finer than any printer, and keeps the file small."""
            return round(self._x(angle_deg), 1), round(scale.y(value), 1)

        within = [place(angle, min(max(value, scale.low), scale.high)) for angle, value in pairs]
        marks = [place(angle, value) for angle, value in pairs if scale.low <= value <= scale.high]
        self._draw_points(series.look, within, marks, has_large_marks(series))

    def _draw_points(
        self, look: SeriesLook, line: list[Point], marks: list[Point], are_large: bool
    ) -> None:
        canvas = self.canv
        colour: Color = HexColor(look.colour)
        canvas.saveState()
        canvas.setStrokeColor(colour, alpha=FAINT_OPACITY if look.is_faint else 1)
        canvas.setFillColor(colour)
        canvas.setLineJoin(1)  # round
        if look.is_area:
            self._draw_path(line, is_filled=True)
        if look.dash:
            canvas.setLineWidth(0.5 if look.symbol else 1.2)
            canvas.setDash(DASH_PATTERNS.get(look.dash, []))
            self._draw_path(line, is_filled=False)
            canvas.setDash([])
        if look.symbol in CORNERS and are_large:
            self._draw_symbols(look.symbol, marks)
        elif look.symbol:
            canvas.setLineCap(1)  # a line of no length with round ends is a dot
            canvas.setLineWidth(2 * MARK_RADIUS if are_large else MARK_RADIUS)
            canvas.lines([(x, y, x, y) for x, y in marks])
        canvas.restoreState()

    def _draw_symbols(self, symbol: str, marks: list[Point]) -> None:
        self.canv.setLineWidth(0.9)
        corners = [*CORNERS[symbol], CORNERS[symbol][0]]
        for x, y in marks:
            outline = [(x + MARK_RADIUS * dx, y + MARK_RADIUS * dy) for dx, dy in corners]
            self._draw_path(outline, is_filled=symbol not in OPEN_SYMBOLS)

    def _draw_path(self, points: list[Point], is_filled: bool) -> None:
        path = self.canv.beginPath()
        path.moveTo(*points[0])
        for point in points[1:]:
            path.lineTo(*point)
        self.canv.drawPath(path, stroke=not is_filled, fill=is_filled)

    def _draw_phases(self) -> None:
        canvas = self.canv
        height = LANE_HEIGHT - 1
        for lane_index, lane in enumerate(reversed(self._lanes)):
            bottom = self._rows_top - ROW_GAP / 2 + lane_index * LANE_HEIGHT
            for index, phase in enumerate(lane):
                canvas.setFillColor(PHASE_FILLS[index % 2])
                for start, end in pieces(phase):
                    left = self._x(start)
                    canvas.rect(left, bottom, self._x(end) - left, height, stroke=0, fill=1)
            for phase in lane:
                left, right = map(self._x, longer_piece(phase))
                name = self._phase_names[phase]
                fitting_size = (right - left) / max(stringWidth(name, REGULAR, 1), 1)
                self._set_font(min(max(fitting_size, MIN_FONT_SIZE), FONT_SIZE))
                canvas.drawCentredString((left + right) / 2, bottom + 3, name)

    def _draw_legend(self) -> None:
        for x, line, name, look in self._legend:
            y = self.height - (line + 0.6) * LANE_HEIGHT
            right = x + SAMPLE_WIDTH
            sample = [(x, y), (right, y)]
            if look.is_area:
                sample = [(x, y - 3), (right, y - 3), (right, y + 3), (x, y + 3)]
            self._draw_points(look, sample, [(right - 4, y)], are_large=True)
            self._set_font()
            self.canv.drawString(right + 4, y - 2.5, name)
