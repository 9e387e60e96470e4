// A Plotly chart that is redrawn in place. The cycle diagram also follows a dragged slider.
// Plotly keeps what it has drawn in `chart.data` and `chart.layout`.

// No button of a chart may lead to another host.
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
const GRID_COLOUR = "rgba(133,139,147,0.3)";

// When Plotly redraws the axes during a drag: after the thumb has rested, or else at an interval.
const REST_MS = 250;
const MIN_REDRAW_INTERVAL_MS = 400;
const MAX_REDRAW_SHARE = 0.08; // of the time of a drag, on a slow computer
const USUAL_REDRAW_MS = 50; // stands in for the first drawing, which is far slower than the rest
const MAX_BAND_ERROR_DEG = 0.5;

// How far the cycle diagram may shrink or grow to fill the window, as shares of its own height.
const MIN_HEIGHT_SHARE = 0.82;
const MAX_HEIGHT_SHARE = 1.25;
const BOTTOM_GAP_PX = 4;
const MIN_WIDTH_FOR_30_DEG_TICKS = 540;

// Loads Plotly's script, once for all charts. After a failure the next chart tries again.
function loadPlotly(url) {
  window.plotlyLoaded ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url });
    script.onload = resolve;
    script.onerror = () => {
      window.plotlyLoaded = null;
      reject();
    };
    document.head.append(script);
  });
  return window.plotlyLoaded;
}

// The page's own colours, light or dark, for whatever the figure leaves open.
function pageTemplate(chart) {
  const style = getComputedStyle(chart);
  const text = style.getPropertyValue("--st-text-color");
  const background = style.getPropertyValue("--st-background-color");
  const axis = {
    automargin: true,
    ticklabelstandoff: 3,
    title: { standoff: 10, font: { size: 13 } },
    gridcolor: GRID_COLOUR,
    zerolinecolor: GRID_COLOUR,
  };
  const polarAxis = { gridcolor: GRID_COLOUR, linecolor: GRID_COLOUR };
  return {
    layout: {
      font: { family: style.fontFamily, size: 13, color: text },
      paper_bgcolor: background,
      plot_bgcolor: background,
      hoverlabel: { bgcolor: background, bordercolor: GRID_COLOUR, font: { color: text }, namelength: -1 },
      xaxis: { ...axis, showgrid: false, zeroline: false, spikethickness: 1 },
      yaxis: axis,
      polar: { bgcolor: background, angularaxis: polarAxis, radialaxis: polarAxis },
    },
  };
}

// The cycle diagram takes what is left of the window, unless its rows would get too low to read.
function fittedHeight(chart, layout) {
  let top = 0;
  for (let element = chart; element; element = element.offsetParent) top += element.offsetTop;
  const available = Math.min(innerHeight - top - BOTTOM_GAP_PX, MAX_HEIGHT_SHARE * layout.height);
  return Math.round(Math.max(available, MIN_HEIGHT_SHARE * layout.height));
}

// Keeps a zoom until its axis shows another quantity, and thins the angles of a narrow chart.
function prepareAxes(layout, width) {
  for (const [name, axis] of Object.entries(layout)) {
    if (!/^[xy]axis\d*$/.test(name)) continue;
    axis.uirevision = axis.title?.text || name;
    if (axis.dtick === 30 && width < MIN_WIDTH_FOR_30_DEG_TICKS) axis.dtick = 60;
  }
}

// The name of a trace's axis in the layout: "y2" is "yaxis2" there.
function yAxisName(trace) {
  return trace.yaxis.replace("y", "yaxis");
}

// How shaft angles lie along the chart, at its present zoom.
function angleScale(chart) {
  const { margin, width, xaxis } = chart.layout;
  const [firstAngle, lastAngle] = xaxis.range;
  const pixelsPerDegree = (width - margin.l - margin.r) / (lastAngle - firstAngle);
  return { left: margin.l, firstAngle, pixelsPerDegree };
}

// Tells the drawing the shaft angle under the pointer.
function announcePointedAngle(chart, event) {
  if (!chart.layout) return;
  const { left, firstAngle, pixelsPerDegree } = angleScale(chart);
  const pixels = event.clientX - chart.getBoundingClientRect().left - left;
  const angle = firstAngle + pixels / pixelsPerDegree;
  if (angle >= 0 && angle <= 360) announce("point", angle % 360);
}

// Puts an upright line at the shaft angle that the drawing shows.
function markAngle(chart, angle) {
  if (!chart.layout) return;
  const { left, firstAngle, pixelsPerDegree } = angleScale(chart);
  chart.poseLine ??= Object.assign(document.createElement("div"), { className: "pose" });
  const line = chart.poseLine;
  if (!line.isConnected) chart.append(line);
  line.style.transform = `translateX(${left + (angle - firstAngle) * pixelsPerDegree}px)`;
  line.hidden = angle < firstAngle;
}

// Whether a frame can go on the axes and phase bands that are drawn, with no curve cut off.
function fitsDrawnAxes(chart, frame) {
  const drawnBands = chart.layout.shapes ?? [];
  const bands = frame.layout.shapes ?? [];
  const isInPlace = (band, index) => {
    const drawn = drawnBands[index];
    return Math.abs(band.x0 - drawn.x0) + Math.abs(band.x1 - drawn.x1) < MAX_BAND_ERROR_DEG;
  };
  const isInRange = (trace) => {
    const { range, autorange } = chart.layout[yAxisName(trace)];
    const isZoomed = !autorange;
    return isZoomed || trace.y.every((value) => value >= range[0] && value <= range[1]);
  };
  return bands.length === drawnBands.length && bands.every(isInPlace) && frame.traces.every(isInRange);
}

// Writes new curves straight into Plotly's SVG. An axis's `l2p` turns a value into pixels.
// All that it reads is private to Plotly. It gives false where a version of Plotly lacks any of it.
function moveLines(chart, traces) {
  if (!chart.querySelector(".scatterlayer .trace .js-line")) return false;
  for (const group of chart.querySelectorAll(".scatterlayer .trace")) {
    const trace = traces[group.__data__?.[0]?.trace?.index];
    const xAxis = chart._fullLayout?.xaxis;
    const yAxis = trace && chart._fullLayout?.[yAxisName(trace)];
    if (!xAxis?.l2p || !yAxis?.l2p) return false;
    const points = Array.from(trace.x, (angle, index) => `${xAxis.l2p(angle)},${yAxis.l2p(trace.y[index])}`);
    group.querySelector(".js-line")?.setAttribute("d", `M${points.join("L")}`);
  }
  return true;
}

// Plotly takes 30 to 70 ms for any redraw, so a drag moves its lines directly, on the axes as they
// stand. Axes and bands follow now and then, and all of it once the thumb rests.
function showFrame(chart, frame) {
  if (!frame.traces || frame.traces.length !== chart.data?.length) return;
  if (!moveLines(chart, frame.traces)) {
    redraw(chart, frame); // slower, but by Plotly's public calls alone
    return;
  }
  clearTimeout(chart.redrawTimer);
  if (fitsDrawnAxes(chart, frame)) {
    chart.axesStaleSince = null;
    return;
  }
  chart.axesStaleSince ??= performance.now();
  const interval = Math.max(MIN_REDRAW_INTERVAL_MS, (chart.redrawMs ?? 0) / MAX_REDRAW_SHARE);
  const isOverdue = performance.now() - chart.axesStaleSince > interval;
  chart.redrawTimer = setTimeout(() => redraw(chart, frame), isOverdue ? 0 : REST_MS);
}

// Has Plotly draw a frame of a drag, or with no frame the figure that Python sent last.
function redraw(chart, frame) {
  if (!frame && isDragging() && chart.layout) return; // it would pull the curves back
  clearTimeout(chart.redrawTimer);
  chart.axesStaleSince = null;
  const width = chart.clientWidth;
  if (!width || !window.Plotly) return;
  const { traces, layout } = frame ?? structuredClone(chart.settledFigure);
  prepareAxes(layout, width);
  let height = layout.height;
  if (chart.isLive) height = frame ? chart.layout.height : fittedHeight(chart, layout);
  const template = frame ? chart.layout.template : pageTemplate(chart);

  const start = performance.now();
  const drawn = window.Plotly.react(chart, traces, { ...layout, width, height, template }, CONFIG);
  drawn.then(() => (chart.ariaBusy = "false"));
  const isFirstDrawing = !frame && !chart.redrawMs;
  chart.redrawMs = isFirstDrawing ? USUAL_REDRAW_MS : performance.now() - start;
}

// Makes the cycle diagram follow a dragged slider, and links it to the drawing.
function listenAsLiveChart(chart, curves) {
  const signal = listen(chart, {
    ask: (request) => (request.curves = curves),
    frame: (frame) => showFrame(chart, frame),
    pose: (angle) => markAngle(chart, angle),
    release(changed) {
      if (!changed) redraw(chart); // or else Python sends a new figure
    },
  });
  for (const kind of ["pointermove", "pointerdown"]) {
    chart.addEventListener(kind, (event) => announcePointedAngle(chart, event), { signal });
  }
}

// The chart of a view that follows a dragged slider. Plotly draws the newest frame whenever it can.
function listenAsFollowingChart(chart, viewTitle) {
  const answer = () => document.querySelector(".st-key-answer");
  const showSettledAnswer = () => answer()?.removeAttribute("data-live");
  if (!isDragging()) showSettledAnswer();
  listen(chart, {
    ask: (request) => (request.view = viewTitle),
    frame(frame) {
      if (!frame.traces || !chart.layout) return;
      answer()?.setAttribute("data-live", frame.answer);
      clearTimeout(chart.redrawTimer);
      chart.redrawTimer = setTimeout(() => redraw(chart, frame));
    },
    release(changed) {
      if (changed) return; // Python sends a new figure
      showSettledAnswer();
      redraw(chart);
    },
  });
}

// Any other chart only catches up on a figure that came during a drag.
function listenAsStillChart(chart) {
  listen(chart, {
    release() {
      if (chart.ariaBusy === "true") redraw(chart);
    },
  });
}

// Plotly would take a swipe for a zoom. It gets a finger only after its Zoom or Pan button has been
// pressed, and until the axes are reset. Otherwise the page scrolls. A tap still shows the values.
function letSwipesScroll(chart) {
  const options = { capture: true, signal: chart.listening.signal };
  const noteTool = (event) => {
    const button = event.target.closest(".modebar-btn");
    if (button) chart.takesSwipes = button.dataset.attr === "dragmode";
  };
  const keepFromPlotly = (event) => {
    if (!chart.takesSwipes) event.stopPropagation();
  };
  chart.addEventListener("click", noteTool, options);
  chart.addEventListener("touchstart", keepFromPlotly, { ...options, passive: true });
}

// Redraws the chart whenever its width changes.
function watchWidth(chart) {
  if (chart.widthObserver) return;
  chart.widthObserver = new ResizeObserver(() => {
    if (chart.clientWidth !== chart.layout?.width) redraw(chart);
  });
  chart.widthObserver.observe(chart);
}

// Shows the figure in `data`, and gives the function that clears up.
export default function ({ data, parentElement }) {
  const { alt, library, curves, following, ...figure } = unpack(data);
  const chart = parentElement.querySelector(".chart");
  chart.ariaLabel = alt;
  chart.ariaBusy = "true";
  chart.settledFigure = figure;
  chart.isLive = Boolean(curves);
  if (chart.isLive) listenAsLiveChart(chart, curves);
  else if (following) listenAsFollowingChart(chart, following.title);
  else listenAsStillChart(chart);
  chart.classList.toggle("live", Boolean(curves || following));
  letSwipesScroll(chart);

  loadPlotly(library).then(
    () => {
      redraw(chart);
      watchWidth(chart);
    },
    () => (chart.textContent = "The diagram could not be loaded. Reload the page."),
  );

  return () => {
    chart.listening.abort();
    clearTimeout(chart.redrawTimer);
    chart.widthObserver?.disconnect();
    chart.widthObserver = null;
    window.Plotly?.purge(chart);
  };
}
