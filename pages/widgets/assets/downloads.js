// A value typed just before a click on a download reaches the server after that click, and the
// file would hold the old settings. Such a click is held back until the page has caught up.
(() => {
  if (window.downloadsWait) return;
  window.downloadsWait = true;
  const UNDER_WAY_MS = 500; // for a change to reach the server, and set the page running
  const RETRY_MS = 50;
  let lastChange = -Infinity;

  // Whether a change may still be on its way, or the page is running.
  function isBusy() {
    const justChanged = performance.now() - lastChange < UNDER_WAY_MS;
    return justChanged || !document.querySelector('[data-test-script-state="notRunning"]');
  }

  // The class that Streamlit makes of a widget's key. It finds the button again after a run.
  function keyClassOf(element) {
    const holder = element.closest('[class*="st-key-"]');
    return holder && [...holder.classList].find((name) => name.startsWith("st-key-"));
  }

  // Clicks the visible button of that class, once the page is at rest.
  function clickWhenIdle(keyClass) {
    const retry = setInterval(() => {
      if (isBusy()) return;
      clearInterval(retry);
      const buttons = document.querySelectorAll(`.${CSS.escape(keyClass)} button`);
      [...buttons].find((button) => button.offsetParent)?.click();
    }, RETRY_MS);
  }

  // Puts off a user's click on a download while the page is busy. Our own click is not trusted.
  function holdBack(event) {
    if (!event.isTrusted || !event.target.closest('[data-testid="stDownloadButton"]')) return;
    const keyClass = keyClassOf(event.target);
    if (!keyClass || !isBusy()) return;
    event.stopPropagation();
    clickWhenIdle(keyClass);
  }

  document.addEventListener("change", () => (lastChange = performance.now()), { capture: true });
  document.addEventListener("click", holdBack, { capture: true });
})();
