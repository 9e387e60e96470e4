// Says in plain words when the server is gone. After a restart the server knows nothing of an open
// page, so this runs it again, and the settings come back from the address before the next click.
(() => {
  if (window.runsOnReconnect) return;
  window.runsOnReconnect = true;
  const attribute = "data-test-connection-state";
  const notice = Object.assign(document.createElement("div"), { id: "offline", role: "alert" });
  notice.textContent =
    `Cyclogram on ${location.host} does not answer. Check that it is running there, and that you are ` +
    "on the plant network. This page keeps your settings, and comes back by itself.";
  let timer;
  new MutationObserver(([{ target }]) => {
    if (target.getAttribute(attribute) !== "CONNECTED") {
      timer ??= setTimeout(() => document.body.append(notice), 400);
      return;
    }
    clearTimeout(timer);
    timer = null;
    notice.remove();
    setTimeout(() => document.querySelector(".st-key-reconnect button")?.click(), 100);
  }).observe(document.querySelector(`[${attribute}]`), { attributeFilter: [attribute] });
})();
