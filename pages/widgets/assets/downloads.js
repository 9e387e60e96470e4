// A value typed just before a click on a download reaches the server after that click, and the
// file would hold the old settings. Such a click is held back until the page has caught up.
(() => {
  if (window.downloadsWait) return;
  window.downloadsWait = true;
  const UNDER_WAY_MS = 500;
  let changed = -Infinity;
  const busy = () =>
    performance.now() - changed < UNDER_WAY_MS ||
    !document.querySelector('[data-test-script-state="notRunning"]');

  document.addEventListener("change", () => (changed = performance.now()), true);
  document.addEventListener(
    "click",
    (event) => {
      const holder = event.target.closest('[class*="st-key-"]');
      if (!event.isTrusted || !event.target.closest('[data-testid="stDownloadButton"]')) return;
      const key = holder && [...holder.classList].find((name) => name.startsWith("st-key-"));
      if (!key || !busy()) return;
      event.stopPropagation();
      const retry = setInterval(() => {
        if (busy()) return;
        clearInterval(retry);
        const buttons = document.querySelectorAll(`.${CSS.escape(key)} button`);
        [...buttons].find((button) => button.offsetParent)?.click();
      }, 50);
    },
    true,
  );
})();
