// The headline figures. While a slider is dragged, this also fetches the frames that all the live
// components show. `headline.drag` lasts until Python has sent the settled figures, and holds:
//   moves       the dragged settings, by name
//   lastMoved   the name of the one that was moved last
//   hasNewMove  one of them has changed since the last request
//   isWaiting   a request is under way
//   hasFailed   the server gave no frame, so it is not asked again in this drag
const LATE_MS = 400; // after so long without an answer, the live components dim
const REFUSED = 400; // the HTTP status for settings at which the machine cannot turn

// Writes the figures into their cells, and makes or removes cells as needed.
function showFigures(headline, figures) {
  const row = headline.querySelector("dl");
  while (row.children.length > figures.length) row.lastChild.remove();
  figures.forEach((figure, index) => {
    if (!row.children[index]) row.insertAdjacentHTML("beforeend", "<div><dt></dt><dd></dd><dd></dd></div>");
    const cell = row.children[index];
    const [label, value, change] = cell.children;
    cell.title = figure.help;
    label.textContent = figure.label;
    value.textContent = figure.text;
    change.textContent = figure.change;
  });
}

// Says why the machine cannot turn, and dims the live components while they are out of date.
function showTrouble(headline, jam = "", isBehind = false) {
  headline.querySelector("p").textContent = jam;
  document.body.classList.toggle("behind", isBehind || Boolean(jam));
}

// Gives a frame, or {jam} with the reason why there is none, or null if the server does not answer.
async function fetchFrame(address, request) {
  try {
    const answer = await fetch(address, { method: "POST", body: JSON.stringify(request) });
    if (answer.ok) return unpack(new Uint8Array(await answer.arrayBuffer()));
    if (answer.status === REFUSED) return { jam: await answer.text() };
  } catch {
    // With no answer the page dims, and catches up on release.
  }
  return null;
}

// Fetches and shows frames. One request is under way at a time, and the next takes the newest value.
async function followDrag(headline, drag) {
  if (drag.isWaiting || !drag.hasNewMove || drag.hasFailed) return;
  const request = { ...headline.request, settings: { ...headline.request.settings, ...drag.moves } };
  request.adjusting = drag.lastMoved;
  announce("ask", request);
  drag.isWaiting = true;
  drag.hasNewMove = false;
  const lateTimer = setTimeout(() => {
    if (drag === headline.drag) document.body.classList.add("behind");
  }, LATE_MS);
  const frame = await fetchFrame(headline.address, request);
  clearTimeout(lateTimer);
  drag.isWaiting = false;
  drag.hasFailed = !frame;
  if (drag !== headline.drag) return;

  followDrag(headline, drag); // the server works on the next while this one is drawn
  showTrouble(headline, frame?.jam, !frame);
  if (!frame?.figures) return;
  showFigures(headline, frame.figures);
  announce("frame", frame);
}

// Shows the figures in `data`, and gives the function that clears up.
export default function ({ data, parentElement }) {
  const headline = parentElement.querySelector(".headline");
  headline.request = data.request;
  headline.address = data.address;
  setCookie("csv-form", data.csvForm);
  setCookie("browser", data.browser);

  // Goes back to Python's figures. Answers that are still on their way are dropped.
  function settle() {
    headline.drag = null;
    showTrouble(headline);
    showFigures(headline, data.figures);
  }

  listen(headline, {
    drag({ name, value }) {
      headline.drag ??= { moves: {} };
      const { drag } = headline;
      if (!isDragging()) drag.hasFailed = false; // the thumb has been taken anew
      document.body.classList.add("dragging");
      drag.moves[name] = value;
      drag.lastMoved = name;
      drag.hasNewMove = true;
      followDrag(headline, drag);
    },
    release(changed) {
      document.body.classList.remove("dragging");
      if (!changed) settle();
    },
  });
  if (!isDragging()) settle();
  return () => {
    headline.listening.abort();
    headline.drag = null;
    document.body.classList.remove("dragging", "behind");
  };
}
