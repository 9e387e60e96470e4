// After a restart the server knows nothing of an open page, and Streamlit does not run it again
// by itself. This does, so that the settings come back from the address before the next click.
(() => {
  if (window.runsOnReconnect) return;
  window.runsOnReconnect = true;
  const attribute = "data-test-connection-state";
  new MutationObserver(([{ target }]) => {
    if (target.getAttribute(attribute) !== "CONNECTED") return;
    setTimeout(() => document.querySelector(".st-key-reconnect button")?.click(), 100);
  }).observe(document.querySelector(`[${attribute}]`), { attributeFilter: [attribute] });
})();
