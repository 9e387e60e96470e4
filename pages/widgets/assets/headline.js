// The headline figures. While a slider is dragged, this also fetches what all the live parts show.
const BEHIND_MS = 400;

function show(place, figures) {
  const row = place.querySelector("dl");
  while (row.children.length > figures.length) row.lastChild.remove();
  figures.forEach((figure, index) => {
    if (!row.children[index]) row.insertAdjacentHTML("beforeend", "<div><dt></dt><dd></dd><dd></dd></div>");
    const cell = row.children[index];
    cell.title = figure.help;
    [figure.label, figure.text, figure.change].forEach((text, at) => (cell.children[at].textContent = text));
  });
}

function say(place, jam = "", behind = false) {
  place.querySelector("p").textContent = jam;
  document.body.classList.toggle("behind", behind || Boolean(jam));
}

// One request is under way at a time, and the next takes the newest value.
async function follow(place, drag) {
  if (drag.busy || !drag.wanted || drag.unserved) return;
  const request = { ...place.request, settings: { ...place.request.settings, ...drag.moves } };
  tell("ask", request);
  [drag.busy, drag.wanted] = [true, false];
  const late = setTimeout(() => drag === place.drag && document.body.classList.add("behind"), BEHIND_MS);
  let frame;
  try {
    const answer = await fetch(place.address, { method: "POST", body: JSON.stringify(request) });
    if (answer.ok) frame = unpacked(new Uint8Array(await answer.arrayBuffer()));
    else if (answer.status === 400) frame = { jam: await answer.text() };
  } catch {
    // With no answer the page dims, and catches up on release.
  }
  clearTimeout(late);
  [drag.busy, drag.unserved] = [false, !frame];
  if (drag !== place.drag) return;
  follow(place, drag); // the server works on the next while this one is drawn
  say(place, frame?.jam, !frame);
  if (!frame?.figures) return;
  show(place, frame.figures);
  tell("frame", frame);
}

export default function ({ data, parentElement }) {
  const place = parentElement.querySelector(".headline");
  Object.assign(place, { request: data.request, address: data.address });
  remember("csv-form", data.csvForm);
  remember("browser", data.browser);

  function settle() {
    place.drag = null; // so that answers still on their way are dropped
    say(place);
    show(place, data.figures);
  }

  listen(place, {
    drag({ name, value }) {
      const drag = (place.drag ??= { moves: {} });
      if (!isDragging()) drag.unserved = false;
      document.body.classList.add("dragging");
      drag.moves[name] = value;
      drag.wanted = true;
      follow(place, drag);
    },
    release(changed) {
      document.body.classList.remove("dragging");
      if (!changed) settle();
    },
  });
  if (!isDragging()) settle();
  return () => {
    place.listening.abort();
    place.drag = null;
    document.body.classList.remove("dragging", "behind");
  };
}
