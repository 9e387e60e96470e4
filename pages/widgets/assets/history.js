// Each change of the address would be a step for the browser's Back. Only a change of page is one.
(() => {
  if (window.oneStepAPage) return;
  window.oneStepAPage = true;
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    return samePage ? history.replaceState(state, title, url) : push(state, title, url);
  };
})();
