// Zooms and pans the first drawing of a player. The picture is stretched at once, and Python then
// draws it anew, with its letters and its scale bar. A zoom is [factor, right, down]: see zooming.py.
const ZOOM_STEP = 2;
const MAX_CLICK_PX = 6; // a pointer that moves further is dragging

// Gives the nearest zoom that shows nothing beyond the whole picture.
function boundedZoom([factor, right, down], maxFactor) {
  const bounded = Math.min(Math.max(factor, 1), maxFactor);
  const reach = (1 - 1 / bounded) / 2;
  return [bounded, ...[right, down].map((share) => Math.min(Math.max(share, -reach), reach))];
}

// Stretches an SVG that was drawn at one zoom, so that it shows another.
function previewZoom(svg, [drawnFactor, drawnRight, drawnDown], [factor, right, down]) {
  const width = svg.width.baseVal.value * drawnFactor;
  const height = svg.height.baseVal.value * drawnFactor;
  const left = (right - drawnRight - 0.5 / factor) * width;
  const top = (down - drawnDown - 0.5 / factor) * height;
  svg.setAttribute("viewBox", `${left} ${top} ${width / factor} ${height / factor}`);
}

// Lets the user zoom with two buttons or a click, and pan with a drag. `send` tells Python.
function offerZoom(player, { zoom: drawn, maxZoom }, send) {
  const drawings = player.querySelector(".drawings");
  const [outButton, inButton] = player.querySelectorAll(".zoom button");
  const mainSvg = () => drawings.querySelector("svg");
  let zoom = drawn;
  let press = null; // where the pointer went down, and the zoom at that time

  function showState() {
    outButton.disabled = zoom[0] <= 1;
    inButton.disabled = zoom[0] >= maxZoom;
    player.classList.toggle("zoomed", zoom[0] > 1);
  }

  function show(wanted) {
    zoom = boundedZoom(wanted, maxZoom);
    previewZoom(mainSvg(), drawn, zoom);
    showState();
  }

  // Zooms by a factor, about a place that is given from the middle as shares of the whole picture.
  function zoomBy(factor, right = 0, down = 0) {
    show([zoom[0] * factor, zoom[1] + right, zoom[2] + down]);
    send(zoom);
  }

  // Turns a distance on the screen into shares of the whole picture.
  function asShares(x, y) {
    const svg = mainSvg();
    const pixels = svg.getScreenCTM().a * drawn[0];
    return [x / (pixels * svg.width.baseVal.value), y / (pixels * svg.height.baseVal.value)];
  }

  outButton.onclick = () => zoomBy(1 / ZOOM_STEP);
  inButton.onclick = () => zoomBy(ZOOM_STEP);
  drawings.onpointerdown = (event) => {
    if (event.button !== 0 || !mainSvg().contains(event.target)) return;
    press = { x: event.clientX, y: event.clientY, zoom, isDrag: false };
    drawings.setPointerCapture(event.pointerId);
  };
  drawings.onpointermove = (event) => {
    if (!press) return;
    const [x, y] = [event.clientX - press.x, event.clientY - press.y];
    press.isDrag ||= Math.hypot(x, y) > MAX_CLICK_PX;
    if (!press.isDrag) return;
    const [right, down] = asShares(x, y);
    show([press.zoom[0], press.zoom[1] - right, press.zoom[2] - down]);
  };
  drawings.onpointerup = (event) => {
    if (!press) return;
    const { left, top, width, height } = mainSvg().getBoundingClientRect();
    if (!press.isDrag) zoomBy(ZOOM_STEP, ...asShares(event.clientX - left - width / 2, event.clientY - top - height / 2));
    else if (zoom[0] > 1) send(zoom);
    press = null;
  };
  drawings.onpointercancel = () => (press = null); // the finger has begun to scroll the page
  showState();
}

