// A slider with its exact value. Python hears of it on release; until then `drag` tells the page.
export default function ({ data, parentElement, setStateValue }) {
  const row = parentElement.querySelector(".setting");
  const [label, range, box, help] = row.children;
  const tell = (kind, detail) => dispatchEvent(new CustomEvent(`cyclogram-${kind}`, { detail }));
  label.textContent = range.ariaLabel = data.title;
  box.ariaLabel = `${data.title}, exact value`;
  help.textContent = range.ariaDescription = data.help;

  // A run that began before the last move must not put the slider back.
  if (!row.held && (!row.sent || row.sent === data.taken)) {
    Object.assign(range, { min: data.low, max: data.high, step: data.step, value: data.value });
    if (!row.typing) box.value = data.text;
    row.sent = "";
  }
  range.ariaValueText = box.value;

  function send(value) {
    row.sent = Math.random().toString(36);
    setStateValue("edit", { value, id: row.sent });
  }

  function release(changed) {
    if (changed) send(range.valueAsNumber);
    else if (row.held && !row.sent) box.value = data.text;
    if (row.held) tell("release", changed);
    row.held = false;
  }

  range.oninput = () => {
    row.held = true;
    box.value = range.ariaValueText = range.value;
    tell("drag", { name: data.name, value: range.valueAsNumber });
  };
  range.onchange = () => release(true);
  // No change is reported if the thumb ends where it began.
  range.onpointerup = range.ontouchend = range.ontouchcancel = range.onblur = () =>
    setTimeout(() => row.held && release(false), 50);
  box.oninput = () => (row.typing = true);
  box.onchange = () => {
    row.typing = false;
    send(box.value);
  };
  box.onblur = () => (row.typing = false);
}
