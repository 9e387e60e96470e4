// No button of a chart may lead to another host.
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

function load(library) {
  return (window.plotlyLoaded ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: library });
    script.onload = resolve;
    script.onerror = () => {
      window.plotlyLoaded = null;
      reject();
    };
    document.head.append(script);
  }));
}

// The page's own colours, light or dark, for whatever the figure leaves open.
function template(place) {
  const style = getComputedStyle(place);
  const [text, page] = ["text", "background"].map((of) => style.getPropertyValue(`--st-${of}-color`));
  const grid = "rgba(133,139,147,0.3)";
  const labels = { automargin: true, ticklabelstandoff: 3, title: { standoff: 10, font: { size: 13 } } };
  const axis = { ...labels, gridcolor: grid, zerolinecolor: grid };
  const round = { gridcolor: grid, linecolor: grid };
  return {
    layout: {
      font: { family: style.fontFamily, size: 13, color: text },
      paper_bgcolor: page,
      plot_bgcolor: page,
      hoverlabel: { bgcolor: page, bordercolor: grid, font: { color: text }, namelength: -1 },
      xaxis: { ...axis, showgrid: false, zeroline: false, spikethickness: 1 },
      yaxis: axis,
      polar: { bgcolor: page, angularaxis: round, radialaxis: round },
    },
  };
}

// Reads what `_packed` in charts.py writes.
function unpacked(bytes) {
  const end = bytes.indexOf(10);
  const doubles = (range) => new Float64Array(bytes.subarray(end + 1).slice(...range).buffer);
  const text = new TextDecoder().decode(bytes.subarray(0, end));
  return JSON.parse(text, (_, value) => (value?.doubles ? doubles(value.doubles) : value));
}

export default function ({ data, parentElement }) {
  const { alt, library, ...figure } = unpacked(data);
  const place = parentElement.querySelector(".chart");
  place.ariaLabel = alt;
  place.ariaBusy = "true";

  place.draw = () => {
    if (!place.clientWidth) return;
    const { traces, layout } = structuredClone(figure);
    // A zoom is kept until its axis shows another quantity.
    for (const name of Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name))) {
      layout[name].uirevision = layout[name].title?.text || name;
      if (layout[name].dtick === 30 && place.clientWidth < 620) layout[name].dtick = 60;
    }
    const fitted = { ...layout, width: place.clientWidth, template: template(place) };
    window.Plotly.react(place, traces, fitted, CONFIG).then(() => (place.ariaBusy = "false"));
  };

  load(library).then(
    () => {
      place.draw();
      if (place.watcher) return;
      place.watcher = new ResizeObserver(() => {
        if (place.clientWidth !== place.layout?.width) place.draw();
      });
      place.watcher.observe(place);
    },
    () => (place.textContent = "The diagram could not be loaded. Reload the page."),
  );

  return () => {
    place.watcher?.disconnect();
    place.watcher = null;
    window.Plotly?.purge(place);
  };
}
