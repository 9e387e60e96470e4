// The editor's drawing: the player, with a handle on each point. Python hears of a finished gesture.
const SNAP_PX = 12;
const STILL_PX = 5;
const LINED_PX = 4;
const TOOLS = {
  "Move a point": "Drag a point. Drop it on another to pin the two together.",
  "Draw a link": "Drag from one end to the other. An end on a point is pinned there.",
  "Fix a point": "Click a point to fix it to the frame, or to free it.",
};
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
let tool = Object.keys(TOOLS)[0];

export default function ({ data, key, parentElement, setStateValue }) {
  const place = parentElement.querySelector(".easel");
  const find = (selector) => place.querySelector(selector);
  const [waiting, send] = editsOf(place, data, setStateValue);
  const stop = play({ data, key, parentElement });
  remember("browser", data.browser);
  const [board, band, handles, hint] = [".board", ".band", ".handles", ".hint"].map(find);
  const { x, y, scale, width, height } = data.view;
  const points = new Map(data.points);
  const scrubber = find(".controls input");
  const toStart = () => ((scrubber.value = 0), scrubber.oninput());
  for (const control of find(".controls").children) control.disabled = !data.plays;
  if (!data.plays) toStart();
  band.setAttribute("viewBox", `${-width / 2} ${-height / 2} ${width} ${height}`);

  const pixels = ([px, py]) => [(px - x) * scale, (y - py) * scale];
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) * scale * (board.clientWidth / width);
  function under(event, but) {
    const box = board.getBoundingClientRect();
    const share = (value) => Math.min(Math.max(value, 0), 1) - 0.5;
    const at = [
      x + (share((event.clientX - box.left) / box.width) * width) / scale,
      y - (share((event.clientY - box.top) / box.height) * height) / scale,
    ];
    const reach = SNAP_PX * (event.pointerType === "touch" && !but ? 2 : 1);
    const near = [...points].filter(([name, own]) => name !== but && apart(own, at) < reach);
    // A place that is nearly level with a point, or nearly plumb with one, is meant to be.
    const lines = (axis) => [...points.values()].map((own) => own[axis]);
    const lined = at.map((own, axis) => lines(axis).find((line) => Math.abs(line - own) * scale < LINED_PX) ?? own);
    const [point, own = lined] = near.sort((a, b) => apart(a[1], at) - apart(b[1], at))[0] ?? [];
    return { point, at: own, free: at };
  }

  function stretch(lines = [], end) {
    const outline = (line) => `<polygon points="${line.map(pixels).join(" ")}"/>`;
    const [cx, cy] = end ? pixels(end.at) : [];
    band.innerHTML = lines.map(outline).join("") + (end ? `<circle cx="${cx}" cy="${cy}" r="${end.point ? 9 : 4}"/>` : "");
    board.classList.toggle("moving", Boolean(end) && tool === "Move a point");
    const digits = Math.max(Math.ceil(Math.log10(scale / 3)), 0);
    hint.textContent = end ? `x ${end.at[0].toFixed(digits)}, y ${end.at[1].toFixed(digits)} mm` : TOOLS[tool];
  }

  function choose(chosen) {
    [tool, place.from] = [chosen, null];
    place.dataset.tool = chosen;
    for (const button of find(".tools").children) button.ariaPressed = String(button.textContent === tool);
    stretch();
  }
  if (!find(".tools").children.length) {
    find(".tools").append(...Object.keys(TOOLS).map((textContent) => make("button", { textContent })));
    choose(tool);
  }
  for (const button of find(".tools").children) button.onclick = () => (toStart(), choose(button.textContent));
  if (data.tool && place.offered !== data.tool) choose(data.tool);
  place.offered = data.tool;
  if (!place.from && !waiting.length) stretch();

  while (handles.children.length > points.size) handles.lastChild.remove();
  [...points].forEach(([point, at], index) => {
    const handle = handles.children[index] ?? handles.appendChild(make("button"));
    const [left, top] = pixels(at);
    handle.style = `left:${50 + (100 * left) / width}%;top:${50 + (100 * top) / height}%`;
    handle.ariaLabel = `Point ${point}`;
    handle.onkeydown = (event) => {
      if (event.key === "Escape") choose(tool);
      if (!ARROWS[event.key] || waiting.length) return;
      event.preventDefault();
      send({ kind: "move", point, at: at.map((own, axis) => own + (ARROWS[event.key][axis] * 4) / scale) });
    };
  });

  board.onpointerdown = (event) => {
    if (event.button || !data.editable) return;
    const turned = find(".player").classList.contains("turned");
    toStart(); // points are drawn, and so are moved, at shaft angle 0
    if (turned || place.from) return;
    const from = under(event);
    if (tool === "Fix a point") from.point && send({ kind: "fix", point: from.point });
    else if (from.point || tool === "Draw a link") {
      place.from = from;
      board.setPointerCapture(event.pointerId);
    }
  };
  board.onpointermove = (event) => {
    const { from } = place;
    if (!from) return;
    const to = under(event, from.point);
    const moved = (outline) => outline.map((name) => (name === from.point ? to.at : points.get(name)));
    stretch(tool === "Draw a link" ? [[from.at, to.at]] : data.outlines.map(moved), to);
  };
  board.onpointerup = (event) => {
    const { from } = place;
    if (!from) return;
    const to = under(event, from.point);
    const still = apart(from.free, to.free) < STILL_PX;
    if (still && tool === "Draw a link" && !from.clicked) return (from.clicked = true); // the next click ends it
    place.from = null;
    if (still) stretch();
    else if (tool === "Draw a link") send({ kind: "link", ends: [from, to].map((end) => end.point ?? end.at) });
    else send({ kind: to.point ? "pin" : "move", point: from.point, onto: to.point, at: to.at });
  };
  board.onpointercancel = () => choose(tool);
  return stop;
}
