// One large box for one reading at a time. Python hears of them all at each pause.
const PAUSE_MS = 400;
const NUMBER = /^[-+−]?(\d+[.,]?\d*|[.,]\d+)$/;

// Not while the user types elsewhere, nor on a touch screen, where a keyboard would spring up.
function mayTakeFocus() {
  const typesElsewhere = document.activeElement?.matches('input[type="text"], textarea');
  return !typesElsewhere && !matchMedia("(pointer: coarse)").matches;
}

// Shows the box. Its texts are taken from Python only when `data.sheet` changes.
export default function ({ data, parentElement, setStateValue, setTriggerValue }) {
  const root = parentElement.querySelector(".one-box");
  const part = (selector) => root.querySelector(selector);
  const box = part("input");
  const last = data.labels.length - 1;

  // Shows the reading of this index, with the one before it to check.
  function goTo(index) {
    root.at = index;
    part(".label").textContent = `${data.labels[index]}:`;
    part(".next").textContent = index < last ? "Next" : "Finish";
    part(".back").disabled = index === 0;
    box.value = root.cells[index];
    box.enterKeyHint = index < last ? "next" : "done";
    const former = index ? ` ${data.labels[index - 1]}: ${root.cells[index - 1] || "nothing"}` : "";
    part("p").textContent = last ? `Reading ${index + 1} of ${last + 1}.${former}` : "";
  }

  // Tells Python the texts and the place, if either has changed.
  function send() {
    clearTimeout(root.pauseTimer);
    const contents = JSON.stringify([root.cells, root.at]);
    if (contents === root.lastSent) return;
    root.lastSent = contents;
    setStateValue("cells", [...root.cells]);
    if (last) setStateValue("at", root.at);
  }

  // Sends once the typing pauses.
  function sendAtPause() {
    root.cells[root.at] = box.value;
    clearTimeout(root.pauseTimer);
    root.pauseTimer = setTimeout(send, PAUSE_MS);
  }

  // Goes to another reading, and keeps the keyboard.
  function turnTo(index) {
    goTo(index);
    box.focus({ preventScroll: true });
    box.select();
    sendAtPause();
  }

  // Goes on, unless the text is no number. After the last reading, Python takes them all.
  function goOn() {
    const text = box.value.trim();
    if (text && !NUMBER.test(text)) {
      part("p").textContent = `"${text}" is not a number. Type one such as 4.6 or 4,6.`;
    } else if (root.at < last) {
      turnTo(root.at + 1);
    } else {
      send();
      setTriggerValue("done", true);
    }
  }

  // A phone's keys for numbers may have no minus.
  function changeSign() {
    box.value = /^[-−]/.test(box.value) ? box.value.slice(1) : `-${box.value.replace("+", "")}`;
    box.focus({ preventScroll: true });
    sendAtPause();
  }

  if (root.sheet !== data.sheet) {
    root.sheet = data.sheet;
    root.cells = [...data.cells];
    root.classList.toggle("single", !last);
    part(".unit").textContent = data.unit;
    goTo(data.at ?? Math.max(root.cells.indexOf(""), 0));
    root.lastSent = JSON.stringify([root.cells, root.at]);
    if (mayTakeFocus()) box.focus({ preventScroll: true });
  }
  box.oninput = sendAtPause;
  box.onblur = send; // the focus may be going to the button that reads the boxes
  box.onkeydown = (event) => {
    if (event.key === "Enter") goOn();
    if (event.key === "ArrowUp" && root.at > 0) turnTo(root.at - 1);
  };
  part(".keys").onmousedown = (event) => event.preventDefault(); // the box keeps the focus
  part(".sign").onclick = changeSign;
  part(".back").onclick = () => turnTo(root.at - 1);
  part(".next").onclick = goOn;
}
