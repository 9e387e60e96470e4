// The editor's drawing: the player, with a handle on each point. Python hears of a finished gesture.
//
// A place is [x, y] in mm, with y upwards. The SVG is in pixels from its middle, with y downwards,
// and `view.scale` pixels to the mm. On the screen it may be shrunk.
const SNAP_PX = 12; // a pointer this near to a point means that point; twice as far for a finger
const CLICK_PX = 5; // a shorter drag is a click
const ALIGN_PX = 4; // a place this nearly level or plumb with a point is meant to be so
const ARROW_STEP_PX = 4;
const ON_POINT_RADIUS_PX = 9;
const FREE_RADIUS_PX = 4;
const TOOLS = {
  move: { label: "Move a point", hint: "Drag a point. Drop it on another to pin the two together." },
  link: { label: "Draw a link", hint: "Click both ends, or drag from one to the other. An end on a point is pinned there." },
  fix: { label: "Fix a point", hint: "Click a point to fix it to the frame, or to free it." },
  point: { label: "Add a point", hint: "Click where the new point is. Then name it among a link's points, under Links." },
  zoom: { label: "Zoom in", hint: "Click the place that you want to see larger." },
  scale: { label: "Mark a distance", hint: "Click both ends of a distance that you know." },
};
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const LINE_TOOLS = ["link", "scale"]; // these take two ends
let tool = "move";

// Shows the drawing in `data` with its tools, and gives the function that clears up.
export default function ({ data, key, parentElement, setStateValue }) {
  const canvas = parentElement.querySelector(".canvas");
  const find = (selector) => canvas.querySelector(selector);
  const board = find(".board");
  const preview = find(".preview");
  const { view } = data;
  const points = new Map(data.points);
  const { pending, send } = editQueue(canvas, data, setStateValue);
  const stopPlayer = play({ data, key, parentElement });

  // Poses the mechanism at shaft angle 0, where its points are drawn, and so are moved.
  function rewind() {
    const scrubber = find(".controls input");
    scrubber.value = 0;
    scrubber.oninput();
  }

  // A place in the pixels of the SVG.
  function toPixels([x, y]) {
    return [(x - view.x) * view.scale, (view.y - y) * view.scale];
  }

  // How far apart two places are on the screen, in pixels.
  function screenDistance(first, second) {
    const millimetres = Math.hypot(first[0] - second[0], first[1] - second[1]);
    return millimetres * view.scale * (board.clientWidth / view.width);
  }

  // The place under the pointer, kept within the board.
  function placeUnder(event) {
    const box = board.getBoundingClientRect();
    const fromMiddle = (share) => Math.min(Math.max(share, 0), 1) - 0.5;
    const right = fromMiddle((event.clientX - box.left) / box.width) * view.width;
    const down = fromMiddle((event.clientY - box.top) / box.height) * view.height;
    return [view.x + right / view.scale, view.y - down / view.scale];
  }

  // A place, made level or plumb with any point with which it nearly is. A traced one is not.
  function alignedWithPoints(place) {
    if (data.photo) return place;
    return place.map((coordinate, axis) => {
      const lines = [...points.values()].map((point) => point[axis]);
      return lines.find((line) => Math.abs(line - coordinate) * view.scale < ALIGN_PX) ?? coordinate;
    });
  }

  // What the pointer means: the name of a `point` if it is on one, the `place` after snapping, and
  // the `rawPlace` before. The point at which the gesture began does not count.
  function targetOf(event, startPoint) {
    const rawPlace = placeUnder(event);
    const isFingerLanding = event.pointerType === "touch" && !startPoint;
    const reach = isFingerLanding ? 2 * SNAP_PX : SNAP_PX;
    const distanceTo = (name) => screenDistance(points.get(name), rawPlace);
    const near = [...points.keys()].filter((name) => name !== startPoint && distanceTo(name) < reach);
    if (tool === "scale") return { place: rawPlace, rawPlace }; // it marks the picture, not the drawing
    const [point] = near.sort((first, second) => distanceTo(first) - distanceTo(second));
    const place = points.get(point) ?? alignedWithPoints(rawPlace);
    return { point, place, rawPlace };
  }

  // Shows the outlines that a gesture would give, and where it would end.
  function showPreview(outlines, target) {
    const polygons = outlines.map((places) => `<polygon points="${places.map(toPixels).join(" ")}"/>`);
    const [cx, cy] = toPixels(target.place);
    const radius = target.point ? ON_POINT_RADIUS_PX : FREE_RADIUS_PX;
    preview.innerHTML = `${polygons.join("")}<circle cx="${cx}" cy="${cy}" r="${radius}"/>`;
    board.classList.toggle("moving", tool === "move");
    const digits = Math.max(Math.ceil(Math.log10(view.scale / data.hand)), 0);
    const [x, y] = target.place.map((coordinate) => coordinate.toFixed(digits));
    if (tool !== "scale") find(".hint").textContent = `x ${x}, y ${y} mm`;
  }

  // Takes the preview away, and says again how the tool is used.
  function clearPreview() {
    preview.innerHTML = "";
    board.classList.remove("moving");
    find(".hint").textContent = TOOLS[tool].hint;
  }

  // Takes up a tool, and drops any gesture that is under way.
  function chooseTool(chosen) {
    tool = chosen;
    canvas.gestureStart = null;
    canvas.dataset.tool = chosen;
    for (const button of find(".tools").children) button.ariaPressed = String(button.value === tool);
    clearPreview();
  }

  // Makes the buttons of the tools, and takes up the tool that Python newly suggests.
  function showTools() {
    const toolbar = find(".tools");
    if (!toolbar.children.length) {
      for (const [value, { label }] of Object.entries(TOOLS)) {
        toolbar.append(makeElement("button", { value, textContent: label }));
      }
      chooseTool(tool);
    }
    for (const button of toolbar.children) {
      button.hidden = button.value === "scale" && !data.photo;
      button.onclick = () => {
        rewind();
        chooseTool(button.value);
      };
    }
    if (data.tool && canvas.suggestedTool !== data.tool) chooseTool(data.tool);
    canvas.suggestedTool = data.tool;
    if (tool === "scale" && !data.photo) chooseTool("move");
    const showAll = find(".show-all");
    showAll.hidden = !data.zoomed;
    showAll.onpointerdown = (event) => event.stopPropagation();
    showAll.onclick = () => send({ kind: "all" });
  }

  // Lays the photograph behind the drawing, with the line of its known distance.
  function showPhoto() {
    const { photo } = data;
    find(".photo").toggleAttribute("hidden", !photo);
    if (!photo) return;
    const image = find(".photo image");
    if (image.getAttribute("href") !== photo.url) image.setAttribute("href", photo.url);
    const [right, up] = photo.pixel.map((millimetres) => millimetres * view.scale);
    image.setAttribute("width", photo.width);
    image.setAttribute("height", photo.height);
    image.setAttribute("transform", `matrix(${[right, -up, up, right, ...toPixels(photo.corner)]})`);
    find(".photo polyline").setAttribute("points", photo.ends.map(toPixels).join(" "));
  }

  // An arrow key moves a point by a step, and Escape drops the gesture.
  function onHandleKey(event, point) {
    if (event.key === "Escape") chooseTool(tool);
    const direction = ARROWS[event.key];
    if (!direction || pending.length) return;
    event.preventDefault();
    const moved = (coordinate, axis) => coordinate + (direction[axis] * ARROW_STEP_PX) / view.scale;
    send({ kind: "move", point, at: points.get(point).map(moved) });
  }

  // Puts a button on each point. Buttons are used again, so that the focus stays.
  function showHandles() {
    const handles = find(".handles");
    while (handles.children.length > points.size) handles.lastChild.remove();
    [...points].forEach(([point, place], index) => {
      const handle = handles.children[index] ?? handles.appendChild(makeElement("button"));
      const [left, top] = toPixels(place);
      handle.style = `left:${50 + (100 * left) / view.width}%;top:${50 + (100 * top) / view.height}%`;
      handle.ariaLabel = `Point ${point}`;
      handle.onkeydown = (event) => onHandleKey(event, point);
    });
  }

  // Acts on a click, or begins to drag a point or a line. On a turned mechanism it only rewinds.
  function beginGesture(event) {
    if (event.button || !data.editable) return;
    const wasTurned = find(".player").classList.contains("turned");
    rewind();
    if (wasTurned || canvas.gestureStart) return;
    const start = targetOf(event);
    if (tool === "fix") {
      if (start.point) send({ kind: "fix", point: start.point });
    } else if (tool === "point") {
      if (!start.point) send({ kind: "point", at: start.place });
    } else if (tool === "zoom") {
      send({ kind: "zoom", at: start.rawPlace });
    } else if (start.point || LINE_TOOLS.includes(tool)) {
      canvas.gestureStart = start;
      board.setPointerCapture(event.pointerId);
    }
  }

  // Shows the new link, or the links as the dragged point would leave them.
  function continueGesture(event) {
    const start = canvas.gestureStart;
    if (!start) return;
    const target = targetOf(event, start.point);
    if (LINE_TOOLS.includes(tool)) {
      showPreview([[start.place, target.place]], target);
    } else {
      const placeOf = (name) => (name === start.point ? target.place : points.get(name));
      const outlines = data.outlines.map((names) => names.map(placeOf));
      showPreview(outlines, target);
    }
  }

  // Sends the edit. A line can also be drawn with two clicks, and then the first one ends nothing.
  function endGesture(event) {
    const start = canvas.gestureStart;
    if (!start) return;
    const target = targetOf(event, start.point);
    const isClick = screenDistance(start.rawPlace, target.rawPlace) < CLICK_PX;
    if (isClick && LINE_TOOLS.includes(tool) && !start.wasClicked) {
      start.wasClicked = true;
      return;
    }
    canvas.gestureStart = null;
    if (isClick) {
      clearPreview();
    } else if (LINE_TOOLS.includes(tool)) {
      send({ kind: tool, ends: [start, target].map((end) => end.point ?? end.place) });
    } else if (target.point) {
      send({ kind: "pin", point: start.point, onto: target.point });
    } else {
      send({ kind: "move", point: start.point, at: target.place });
    }
  }

  setCookie("browser", data.browser);
  for (const control of find(".controls").children) control.disabled = !data.plays;
  if (!data.plays) rewind();
  const viewBox = `${-view.width / 2} ${-view.height / 2} ${view.width} ${view.height}`;
  for (const layer of [preview, find(".photo")]) layer.setAttribute("viewBox", viewBox);
  showPhoto();
  showTools();
  if (!canvas.gestureStart && !pending.length) clearPreview(); // it stays until Python has answered
  showHandles();
  board.onpointerdown = beginGesture;
  board.onpointermove = continueGesture;
  board.onpointerup = endGesture;
  board.onpointercancel = () => chooseTool(tool);
  return stopPlayer;
}
