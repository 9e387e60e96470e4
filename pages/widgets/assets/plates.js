// A picture of a drawing's plates. With `data.joining`, the user clicks two holes to join them.
// Otherwise a click picks a part, or puts it back. Places are in the picture's pixels.
const SVG = "http://www.w3.org/2000/svg";
const MIN_TARGET_PX = 11; // the radius of a hole that can be clicked
const NAME_GAP_PX = 7;

// Makes an SVG element with these attributes, as the last child of `parent`.
function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  parent.append(shape);
  return shape;
}

// Lets a shape be pressed by the mouse, a finger or the keyboard.
function makeButton(shape, label, pressed, act) {
  const attributes = { role: "button", tabindex: 0, "aria-label": label, "aria-pressed": pressed };
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.onclick = act;
  shape.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    act();
  };
}

export default function ({ data, parentElement, setStateValue }) {
  const holder = parentElement.querySelector(".plates");
  const svg = holder.querySelector("svg");
  const { send } = editQueue(holder, data, setStateValue);

  // The first of two holes waits in `holder.firstHole`, which outlasts a run of the page.
  function pressHole(name) {
    const first = holder.firstHole;
    holder.firstHole = first ? null : name;
    if (first && first !== name) send({ holes: [first, name] });
    draw();
  }

  function drawHole(group, { name, at: [cx, cy], radius }) {
    if (!data.joining) {
      addShape(group, "circle", { class: "hole", cx, cy, r: radius });
      return;
    }
    const r = Math.max(radius, MIN_TARGET_PX);
    const pin = data.pins[name];
    const hole = addShape(group, "circle", { class: pin ? "hole joined" : "hole", cx, cy, r });
    makeButton(hole, `Hole ${name}`, holder.firstHole === name, () => pressHole(name));
    addShape(group, "text", { x: cx, y: cy - r - NAME_GAP_PX, class: "above" }, name);
    if (pin) addShape(group, "text", { x: cx, y: cy, class: "pin" }, pin);
  }

  function drawPart(part) {
    const picked = data.picked.includes(part.number);
    const group = addShape(svg, "g", { class: picked ? "picked" : "" });
    const outline = addShape(group, "polygon", { points: part.outline });
    for (const hole of part.holes) drawHole(group, hole);
    if (data.joining) return;
    makeButton(outline, `Part ${part.number}`, picked, () => send({ part: part.number }));
    addShape(outline, "title", {}, data.titles[part.number]);
    addShape(group, "text", { x: part.middle[0], y: part.middle[1] }, part.number);
  }

  function draw() {
    const focused = svg.querySelector(":focus")?.getAttribute("aria-label");
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${data.width} ${data.height}`);
    data.parts.forEach(drawPart);
    if (focused) svg.querySelector(`[aria-label="${focused}"]`)?.focus({ preventScroll: true });
  }

  if (!svg.querySelector(`[aria-label="Hole ${holder.firstHole}"]`)) holder.firstHole = null;
  draw();
}
