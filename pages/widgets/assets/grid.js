// A box for each shaft angle. Python hears of them at each pause, so a reload loses nothing.
const PAUSE_MS = 400;
const MAX_CELL_LENGTH = 40; // as in reading_boxes.py
const STEP_OF_KEY = { Enter: 1, ArrowDown: 1, ArrowUp: -1 };

// The box for one angle, which is a text such as "40°".
function makeCell(angle, text) {
  const box = Object.assign(document.createElement("input"), {
    type: "text",
    value: text,
    maxLength: MAX_CELL_LENGTH,
    autocomplete: "off",
    enterKeyHint: "next",
    ariaLabel: `Reading at ${angle}`,
  });
  const label = document.createElement("label");
  label.append(angle, box);
  return label;
}

// Not while the user types elsewhere, nor on a touch screen, where a keyboard would spring up.
function mayTakeFocus() {
  const typesElsewhere = document.activeElement?.matches('input[type="text"], textarea');
  return !typesElsewhere && !matchMedia("(pointer: coarse)").matches;
}

// The values in a column from a spreadsheet, or in a list. A comma with no space is a decimal mark.
function splitValues(text) {
  return text.split(text.includes("\n") ? /\r?\n/ : /\t|; *|, +/);
}

// Shows the boxes. They are made anew only when `data.sheet` changes.
export default function ({ data, parentElement, setStateValue }) {
  const grid = parentElement.querySelector(".gauge-grid");
  const boxes = () => [...grid.querySelectorAll("input")];

  // Tells Python all the cells, if any has changed.
  function send() {
    clearTimeout(grid.pauseTimer);
    const cells = boxes().map((box) => box.value);
    if (cells.join("\n") === grid.lastSent) return;
    grid.lastSent = cells.join("\n");
    setStateValue("cells", cells);
  }

  // Sends once the typing pauses.
  function sendAtPause() {
    clearTimeout(grid.pauseTimer);
    grid.pauseTimer = setTimeout(send, PAUSE_MS);
  }

  // Sends when the focus leaves the grid, as it may be going to the button that reads it.
  function sendOnLeaving(event) {
    if (!grid.contains(event.relatedTarget)) send();
  }

  // Goes to the next or the former box. At either end it sends.
  function moveByKey(event) {
    const step = STEP_OF_KEY[event.key];
    if (!step) return;
    event.preventDefault();
    const next = boxes()[boxes().indexOf(event.target) + step];
    if (next) {
      next.focus();
      next.select();
    } else {
      send();
    }
  }

  // Several pasted values fill the boxes from this one on, if there is room for them.
  function spreadPaste(event) {
    const values = splitValues(event.clipboardData.getData("text").trimEnd());
    const remaining = boxes().slice(boxes().indexOf(event.target));
    if (values.length < 2 || values.length > remaining.length) return;
    event.preventDefault();
    values.forEach((value, index) => (remaining[index].value = value.trim()));
    send();
  }

  if (grid.sheet !== data.sheet) {
    grid.sheet = data.sheet;
    grid.lastSent = data.cells.join("\n");
    grid.replaceChildren(...data.labels.map((angle, index) => makeCell(angle, data.cells[index])));
    const firstEmpty = boxes().find((box) => !box.value);
    if (mayTakeFocus()) firstEmpty?.focus({ preventScroll: true });
  }
  grid.oninput = sendAtPause;
  grid.onkeydown = moveByKey;
  grid.onpaste = spreadPaste;
  // This event has no property to set, so the listener of the last run must be taken off.
  grid.listening?.abort();
  grid.listening = new AbortController();
  grid.addEventListener("focusout", sendOnLeaving, { signal: grid.listening.signal });
}
