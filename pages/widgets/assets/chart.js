// No button of a chart may lead to another host.
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
const REST_MS = 250;
const AXES_EVERY_MS = 400;
const AXES_SHARE = 0.08; // of the time of a drag, at most, on a slow computer

function load(library) {
  return (window.plotlyLoaded ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: library });
    script.onload = resolve;
    script.onerror = () => {
      window.plotlyLoaded = null;
      reject();
    };
    document.head.append(script);
  }));
}

// The page's own colours, light or dark, for whatever the figure leaves open.
function template(place) {
  const style = getComputedStyle(place);
  const [text, page] = ["text", "background"].map((of) => style.getPropertyValue(`--st-${of}-color`));
  const grid = "rgba(133,139,147,0.3)";
  const labels = { automargin: true, ticklabelstandoff: 3, title: { standoff: 10, font: { size: 13 } } };
  const axis = { ...labels, gridcolor: grid, zerolinecolor: grid };
  const round = { gridcolor: grid, linecolor: grid };
  return {
    layout: {
      font: { family: style.fontFamily, size: 13, color: text },
      paper_bgcolor: page,
      plot_bgcolor: page,
      hoverlabel: { bgcolor: page, bordercolor: grid, font: { color: text }, namelength: -1 },
      xaxis: { ...axis, showgrid: false, zeroline: false, spikethickness: 1 },
      yaxis: axis,
      polar: { bgcolor: page, angularaxis: round, radialaxis: round },
    },
  };
}

// The cycle diagram takes what is left of the window, unless its rows would get too low to read.
function fittedHeight(place, layout) {
  let top = 0;
  for (let it = place; it; it = it.offsetParent) top += it.offsetTop;
  return Math.round(Math.max(Math.min(innerHeight - top - 4, 1.25 * layout.height), 0.82 * layout.height));
}

// A line at the angle of the drawing, and that angle from the pointer.
function followAngle(place, signal) {
  const scale = () => {
    const { margin, width, xaxis } = place.layout;
    return [margin.l, xaxis.range[0], (width - margin.l - margin.r) / (xaxis.range[1] - xaxis.range[0])];
  };
  const point = (event) => {
    if (!place.layout) return;
    const [left, start, pixels] = scale();
    const angle = start + (event.clientX - place.getBoundingClientRect().left - left) / pixels;
    if (angle >= 0 && angle <= 360) tell("point", angle % 360);
  };
  for (const kind of ["pointermove", "pointerdown"]) place.addEventListener(kind, point, { signal });
  place.mark = (angle) => {
    if (!place.layout) return;
    const [left, start, pixels] = scale();
    const line = (place.line ??= Object.assign(document.createElement("div"), { className: "pose" }));
    if (!line.isConnected) place.append(line);
    line.style.transform = `translateX(${left + (angle - start) * pixels}px)`;
    line.hidden = angle < start;
  };
}

// Whether a frame can go on the axes and bands that are drawn: within half a degree, and uncut.
function suits(place, { traces, layout }) {
  const drawn = place.layout.shapes ?? [];
  const near = (band, at) => Math.abs(band.x0 - drawn[at].x0) + Math.abs(band.x1 - drawn[at].x1) < 0.5;
  const inside = ({ y, yaxis }) => {
    const { range, autorange } = place.layout[yaxis.replace("y", "yaxis")];
    return !autorange || y.every((value) => value >= range[0] && value <= range[1]);
  };
  const bands = layout.shapes ?? [];
  return bands.length === drawn.length && bands.every(near) && traces.every(inside);
}

// Plotly takes 30 to 70 ms for any redraw, so a drag moves its lines directly, on the axes as they
// stand. Axes and bands follow now and then, and all of it once the thumb rests.
function follow(place, frame) {
  if (!frame.traces || frame.traces.length !== place.data?.length) return;
  for (const group of place.querySelectorAll(".scatterlayer .trace")) {
    const { x, y, yaxis } = frame.traces[group.__data__[0].trace.index];
    const [across, up] = ["xaxis", yaxis.replace("y", "yaxis")].map((name) => place._fullLayout[name]);
    const points = Array.from(x, (angle, at) => `${across.l2p(angle)},${up.l2p(y[at])}`);
    group.querySelector(".js-line")?.setAttribute("d", `M${points.join("L")}`);
  }
  clearTimeout(place.due);
  if (suits(place, frame)) {
    place.unsuited = null;
    return;
  }
  const behind = performance.now() - (place.unsuited ??= performance.now());
  const overdue = behind > Math.max(AXES_EVERY_MS, (place.drawMs ?? 0) / AXES_SHARE);
  place.due = setTimeout(() => place.draw(frame), overdue ? 0 : REST_MS);
}

export default function ({ data, parentElement }) {
  const { alt, library, curves, ...settled } = unpacked(data);
  const place = parentElement.querySelector(".chart");
  place.ariaLabel = alt;
  place.ariaBusy = "true";

  place.draw = (figure) => {
    if (!figure && isDragging() && place.layout) return;
    clearTimeout(place.due);
    place.unsuited = null;
    if (!place.clientWidth || !window.Plotly) return;
    const { traces, layout } = figure ?? structuredClone(settled);
    // A zoom is kept until its axis shows another quantity.
    for (const name of Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name))) {
      layout[name].uirevision = layout[name].title?.text || name;
      if (layout[name].dtick === 30 && place.clientWidth < 540) layout[name].dtick = 60;
    }
    const height = !curves ? layout.height : figure ? place.layout.height : fittedHeight(place, layout);
    const look = figure ? place.layout.template : template(place);
    const fitted = { ...layout, width: place.clientWidth, height, template: look };
    const start = performance.now();
    window.Plotly.react(place, traces, fitted, CONFIG).then(() => (place.ariaBusy = "false"));
    place.drawMs = figure || place.drawMs ? performance.now() - start : 50; // the first is far slower
  };

  const listeners = { release: () => place.ariaBusy === "true" && place.draw() };
  if (curves) {
    place.classList.add("live");
    listeners.ask = (request) => (request.curves = curves);
    listeners.frame = (frame) => follow(place, frame);
    listeners.release = (changed) => changed || place.draw();
    listeners.pose = (angle) => place.mark(angle);
  }
  const signal = listen(place, listeners);
  if (curves) followAngle(place, signal);

  load(library).then(
    () => {
      place.draw();
      if (place.watcher) return;
      place.watcher = new ResizeObserver(() => {
        if (place.clientWidth !== place.layout?.width) place.draw();
      });
      place.watcher.observe(place);
    },
    () => (place.textContent = "The diagram could not be loaded. Reload the page."),
  );

  return () => {
    place.listening.abort();
    clearTimeout(place.due);
    place.watcher?.disconnect();
    place.watcher = null;
    window.Plotly?.purge(place);
  };
}
