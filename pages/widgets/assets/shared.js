// What the page's own components share. Python puts this in front of their scripts.
//
// Streamlit calls a component's default function again at each run that changes its data, so what
// must last between runs is kept on its element. Components speak to each other in window events:
//   drag     {name, value}  a slider has moved, and is still held
//   release  changed        it has been let go, with or without a new value
//   ask      request        a frame is about to be requested: add what you need to it
//   frame    frame          the server's answer, with figures, curves and a drawing
//   point    angle          the handwheel's angle under the pointer in the cycle diagram
//   pose     angle          the handwheel's angle that the drawing shows
const COOKIE_AGE_S = 400 * 24 * 3600;
const NEWLINE = 10;

// Sends one of the events above.
function announce(kind, detail) {
  window.dispatchEvent(new CustomEvent(`cyclogram-${kind}`, { detail }));
}

// Listens to those events, in place of what an earlier run gave this element. Gives the signal
// that ends the listening.
function listen(element, listeners) {
  element.listening?.abort();
  element.listening = new AbortController();
  const { signal } = element.listening;
  for (const [kind, listener] of Object.entries(listeners)) {
    window.addEventListener(`cyclogram-${kind}`, (event) => listener(event.detail), { signal });
  }
  return signal;
}

// Whether any slider is being held.
function isDragging() {
  return document.body.classList.contains("dragging");
}

// Sets a cookie, which Python reads at the next visit.
function setCookie(name, value) {
  document.cookie = `${name}=${value};path=/;max-age=${COOKIE_AGE_S};samesite=strict`;
}

// Reads what packing.py writes: a line of JSON, and then the doubles to which that points.
function unpack(bytes) {
  const endOfLine = bytes.indexOf(NEWLINE);
  const json = new TextDecoder().decode(bytes.subarray(0, endOfLine));
  const numbers = bytes.subarray(endOfLine + 1);
  return JSON.parse(json, (_, value) =>
    value?.doubles ? new Float64Array(numbers.slice(...value.doubles).buffer) : value,
  );
}

