// A box of several lines tells Python only when it is left, so a reload would lose what is being
// typed. This presses Ctrl+Enter for the user at each pause.
(() => {
  if (window.keepsTyping) return;
  window.keepsTyping = true;
  const PAUSE_MS = 600;
  let timer;
  document.addEventListener("input", ({ target }) => {
    if (!target.matches('[class*="-kept-as-typed"] textarea')) return;
    clearTimeout(timer);
    const keys = { key: "Enter", code: "Enter", ctrlKey: true, bubbles: true };
    timer = setTimeout(() => target.dispatchEvent(new KeyboardEvent("keydown", keys)), PAUSE_MS);
  });
})();
