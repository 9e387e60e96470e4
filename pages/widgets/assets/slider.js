// A slider with its exact value. Python hears of it on release; until then `drag` tells the page.
// Its row keeps `isHeld`, `isTyping`, and the `pendingId` of an edit that Python has not answered.
const CHANGE_WAIT_MS = 50; // for a change event that may follow the pointer's release

// As in shared.js, which is not sent with every slider.
function announce(kind, detail) {
  window.dispatchEvent(new CustomEvent(`cyclogram-${kind}`, { detail }));
}

// Shows the setting in `data`.
export default function ({ data, parentElement, setStateValue }) {
  const row = parentElement.querySelector(".setting");
  const [label, slider, box, help] = row.children;
  label.textContent = slider.ariaLabel = data.title;
  box.ariaLabel = `${data.title}, exact value`;
  help.textContent = slider.ariaDescription = data.help;

  // A run that began before the last move must not put the slider back.
  const isAnswered = !row.pendingId || row.pendingId === data.taken;
  if (!row.isHeld && isAnswered) {
    Object.assign(slider, { min: data.low, max: data.high, step: data.step, value: data.value });
    if (!row.isTyping) box.value = data.text;
    row.pendingId = "";
  }
  slider.ariaValueText = box.value;

  // Tells Python a number, or a typed text.
  function send(value) {
    row.pendingId = Math.random().toString(36);
    setStateValue("edit", { value, id: row.pendingId });
  }

  // Ends a drag.
  function release(changed) {
    if (changed) send(slider.valueAsNumber);
    else if (row.isHeld && !row.pendingId) box.value = data.text;
    if (row.isHeld) announce("release", changed);
    row.isHeld = false;
  }

  // The browser reports no change if the thumb ends where it began.
  function releaseIfUnchanged() {
    setTimeout(() => {
      if (row.isHeld) release(false);
    }, CHANGE_WAIT_MS);
  }

  slider.oninput = () => {
    row.isHeld = true;
    box.value = slider.ariaValueText = slider.value;
    announce("drag", { name: data.name, value: slider.valueAsNumber });
  };
  slider.onchange = () => release(true);
  slider.onpointerup = slider.ontouchend = slider.ontouchcancel = slider.onblur = releaseIfUnchanged;
  box.oninput = () => (row.isTyping = true);
  box.onblur = () => (row.isTyping = false);
  box.onchange = () => {
    row.isTyping = false;
    send(box.value);
  };
}
