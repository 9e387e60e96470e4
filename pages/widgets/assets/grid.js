// A box for each shaft angle. Python hears of them at each pause, so a reload loses nothing.
const PAUSE_MS = 400;

export default function ({ data, parentElement, setStateValue }) {
  const grid = parentElement.querySelector(".gauge-grid");
  const boxes = () => [...grid.querySelectorAll("input")];

  function send() {
    clearTimeout(grid.timer);
    const cells = boxes().map((box) => box.value);
    if (cells.join("\n") === grid.sent) return;
    grid.sent = cells.join("\n");
    setStateValue("cells", cells);
  }

  if (grid.sheet !== data.sheet) {
    grid.sheet = data.sheet;
    grid.sent = data.cells.join("\n");
    const rows = data.angles.map((angle, index) => {
      const [label, box] = ["label", "input"].map((tag) => document.createElement(tag));
      Object.assign(box, { type: "text", value: data.cells[index], maxLength: 40 });
      Object.assign(box, { autocomplete: "off", enterKeyHint: "next", ariaLabel: `Reading at ${angle}°` });
      label.append(`${angle}°`, box);
      return label;
    });
    grid.replaceChildren(...rows);
    const idle = !document.activeElement?.matches('input[type="text"], textarea');
    if (idle && !matchMedia("(pointer: coarse)").matches) {
      boxes().find((box) => !box.value)?.focus({ preventScroll: true });
    }
  }

  grid.oninput = () => {
    clearTimeout(grid.timer);
    grid.timer = setTimeout(send, PAUSE_MS);
  };
  grid.leaving?.abort();
  const { signal } = (grid.leaving = new AbortController());
  grid.addEventListener("focusout", (event) => grid.contains(event.relatedTarget) || send(), { signal });
  grid.onkeydown = (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const next = boxes()[boxes().indexOf(event.target) + step];
    next?.focus();
    next ? next.select() : send();
  };
  // A column from a spreadsheet, or a list, fills the boxes from this one on.
  grid.onpaste = (event) => {
    const text = event.clipboardData.getData("text").trimEnd();
    const values = text.split(text.includes("\n") ? /\r?\n/ : /\t|; *|, +/);
    const rest = boxes().slice(boxes().indexOf(event.target));
    if (values.length < 2 || values.length > rest.length) return;
    event.preventDefault();
    values.forEach((value, index) => (rest[index].value = value.trim()));
    send();
  };
}
