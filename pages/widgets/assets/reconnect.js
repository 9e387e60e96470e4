// Says in plain words when the server is gone. After a restart the server knows nothing of an open
// page, so this runs it again, and the settings come back from the address before the next click.
(() => {
  if (window.runsOnReconnect) return;
  window.runsOnReconnect = true;
  const STATE_ATTRIBUTE = "data-test-connection-state";
  const NOTICE_DELAY_MS = 400; // so that a brief break shows nothing
  const RERUN_DELAY_MS = 100;
  const notice = Object.assign(document.createElement("div"), { id: "offline", role: "alert" });
  notice.textContent =
    `Cyclogram on ${location.host} does not answer. Check that it is running there, and that you are ` +
    "on the plant network. This page keeps your settings, and comes back by itself.";
  let noticeTimer;

  // Shows the notice soon, unless it is already due.
  function onDisconnected() {
    noticeTimer ??= setTimeout(() => document.body.append(notice), NOTICE_DELAY_MS);
  }

  // Takes the notice away, and runs the page by a click on its hidden button.
  function onConnected() {
    clearTimeout(noticeTimer);
    noticeTimer = null;
    notice.remove();
    setTimeout(() => document.querySelector(".st-key-reconnect button")?.click(), RERUN_DELAY_MS);
  }

  const app = document.querySelector(`[${STATE_ATTRIBUTE}]`);
  const observer = new MutationObserver(() => {
    if (app.getAttribute(STATE_ATTRIBUTE) === "CONNECTED") onConnected();
    else onDisconnected();
  });
  observer.observe(app, { attributeFilter: [STATE_ATTRIBUTE] });
})();
