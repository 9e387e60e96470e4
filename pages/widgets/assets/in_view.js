// Scrolls the block that holds this component into view, and marks the box that it is about.
const SETTLING_MS = 1500; // a new block may still grow for so long, as its parts are drawn

// Finds the text box of the widget with this key. Streamlit makes a class of each key.
function boxOf(key) {
  const widget = key && document.querySelector(`.st-key-${key.replace(/[^\w-]/g, "-")}`);
  return widget ? widget.querySelector("input[type=text]") : null;
}

function mark(box, isRefused) {
  if (!box) return;
  box.ariaInvalid = String(isRefused);
  box.classList.toggle("refused", isRefused);
}

// Scrolls at once, and again whenever the block grows while it settles.
function bringIntoView(block) {
  block.style.scrollMargin = "4rem 0 0.5rem"; // clear of the bar at the top of the page
  const observer = new ResizeObserver(() => block.scrollIntoView({ block: "nearest" }));
  observer.observe(block);
  setTimeout(() => observer.disconnect(), SETTLING_MS);
}

// Acts on `data`, and gives the function that clears up.
export default function ({ data, parentElement }) {
  if (parentElement.occasion !== data.occasion) {
    parentElement.occasion = data.occasion;
    bringIntoView(parentElement.closest("[data-testid=stVerticalBlock]"));
  }
  mark(boxOf(data.refusedKey), true);
  return () => mark(boxOf(data.refusedKey), false);
}
