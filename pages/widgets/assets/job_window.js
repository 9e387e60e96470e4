// Tells Python of a narrow window, and scrolls to the verdict when `data.scroll` changes.
const NARROW = "(max-width: 640px)"; // as in job.css
const SETTLING_MS = 250; // by when the former card has gone, and the new sketch has its height

// Brings the verdict to the top of the window, unless it is near there. A file's question goes first.
function showVerdict() {
  const target = document.querySelector(".st-key-questions") ?? document.querySelector(".st-key-verdict");
  if (!target) return;
  const margin = parseFloat(getComputedStyle(target).scrollMarginTop);
  const { top } = target.getBoundingClientRect();
  if (top < margin || top > innerHeight / 4) target.scrollIntoView({ block: "start" });
}

// Runs whenever the data change.
export default function ({ data, setStateValue }) {
  if (!data.isPhone && matchMedia(NARROW).matches) setStateValue("narrow", true);
  window.scrollsDone ??= new Set([""]);
  if (window.scrollsDone.has(data.scroll)) return;
  window.scrollsDone.add(data.scroll);
  requestAnimationFrame(showVerdict);
  setTimeout(showVerdict, SETTLING_MS);
}
