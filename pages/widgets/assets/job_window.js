// Tells Python of a narrow window, and scrolls to the verdict when `data.scroll` changes.
const NARROW = "(max-width: 640px)"; // as in job.css
const REPEAT_MS = 3000;
const MAX_REPEATS = 10;
const SETTLING_MS = 250; // by when the former card has gone, and the new sketch has its height

// Brings the verdict to the top of the window, unless it is near there. A file's question goes first.
function showVerdict() {
  const target = document.querySelector(".st-key-questions") ?? document.querySelector(".st-key-verdict");
  if (!target) return;
  const margin = parseFloat(getComputedStyle(target).scrollMarginTop);
  const { top } = target.getBoundingClientRect();
  if (top < margin || top > innerHeight / 4) target.scrollIntoView({ block: "start" });
}

// A message that is sent while the page first runs can be lost, so it goes again until Python knows.
function tellOfNarrowWindow(isKnown, setStateValue) {
  clearInterval(window.narrowTimer);
  if (isKnown || !matchMedia(NARROW).matches) return;
  let repeats = 0;
  const tell = () => setStateValue("narrow", Date.now()); // a new value, so that it counts as a change
  tell();
  window.narrowTimer = setInterval(() => {
    if (++repeats > MAX_REPEATS) clearInterval(window.narrowTimer);
    else tell();
  }, REPEAT_MS);
}

// Runs whenever the data change.
export default function ({ data, setStateValue }) {
  tellOfNarrowWindow(data.isPhone, setStateValue);
  window.scrollsDone ??= new Set([""]);
  if (window.scrollsDone.has(data.scroll)) return;
  window.scrollsDone.add(data.scroll);
  requestAnimationFrame(showVerdict);
  setTimeout(showVerdict, SETTLING_MS);
}
