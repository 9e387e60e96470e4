// A box of several lines tells Python only when it is left, so a reload would lose what is being
// typed. This presses Ctrl+Enter for the user at each pause, in the boxes whose key asks for it.
(() => {
  if (window.keepsTyping) return;
  window.keepsTyping = true;
  const PAUSE_MS = 600; // as in drafted.py
  const CTRL_ENTER = { key: "Enter", code: "Enter", ctrlKey: true, bubbles: true };
  let pauseTimer;
  document.addEventListener("input", ({ target }) => {
    if (!target.matches('[class*="-kept-as-typed"] textarea')) return;
    clearTimeout(pauseTimer);
    pauseTimer = setTimeout(() => target.dispatchEvent(new KeyboardEvent("keydown", CTRL_ENTER)), PAUSE_MS);
  });
})();
