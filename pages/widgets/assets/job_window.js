// Tells Python of a narrow window, and scrolls to the verdict when `data.scroll` changes.
const NARROW = "(max-width: 640px)"; // as in job.css
const SETTLING_MS = 250; // by when the former card has gone, and the new sketch has its height

// Brings the verdict to the top of the window, unless it and the card below it are well in sight.
function showVerdict() {
  const verdict = document.querySelector(".st-key-verdict");
  if (!verdict) return;
  const margin = parseFloat(getComputedStyle(verdict).scrollMarginTop);
  const { top } = verdict.getBoundingClientRect();
  if (top < margin || top > innerHeight / 4) verdict.scrollIntoView({ block: "start" });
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
