// Brings the heading that the address names into view. Streamlit tries that only once, before the
// text and the pictures have their height. This holds the heading there until the reader takes over.
{
  const showHeading = () => document.getElementById(location.hash.slice(1))?.scrollIntoView();
  const growth = new ResizeObserver(showHeading);
  growth.observe(document.querySelector(".st-key-manual") ?? document.body);
  for (const action of ["wheel", "pointerdown", "keydown"]) {
    addEventListener(action, () => growth.disconnect(), { once: true, capture: true });
  }
}
