// Streamlit builds a chart anew when its data change. This gives it back the user's zoom.
(() => {
  if (window.keptZooms) return;
  const zooms = (window.keptZooms = new Map());
  const watched = new WeakSet();
  const axesOf = (plot) => Object.keys(plot._fullLayout).filter((name) => /^[xy]axis\d*$/.test(name));
  // An axis that now shows another quantity must not inherit a range.
  const identity = (plot, axis) =>
    `${plot.closest('[class*="st-key-"]')?.className.match(/st-key-\S+/)} ${axis} ` +
    plot._fullLayout[axis].title.text;

  function watch(plot) {
    watched.add(plot);
    const home = {};
    const restored = {};
    for (const axis of axesOf(plot)) {
      const { autorange, range } = plot._fullLayout[axis];
      home[axis] = autorange ? null : String(range);
      const kept = zooms.get(identity(plot, axis));
      if (kept) restored[`${axis}.range`] = [...kept];
    }
    if (Object.keys(restored).length) window.Plotly.relayout(plot, restored);
    plot.on("plotly_relayout", (change) => {
      for (const axis of axesOf(plot)) {
        if (!Object.keys(change).some((name) => name.startsWith(`${axis}.`))) continue;
        const { autorange, range } = plot._fullLayout[axis];
        const zoomed = !autorange && String(range) !== home[axis];
        zooms.set(identity(plot, axis), zoomed ? [...range] : null);
      }
    });
  }

  new MutationObserver(() => {
    for (const plot of document.getElementsByClassName("js-plotly-plot")) {
      if (plot.on && plot._fullLayout && !watched.has(plot)) watch(plot);
    }
  }).observe(document.body, { childList: true, subtree: true });
})();
