// What the page's own parts share. They speak to each other in events on the window:
//   drag {name, value} and release, from a slider;  ask, to fill in a request;  frame, its answer;
//   point, the angle under the pointer;  pose, the angle of the drawing.
const tell = (kind, detail) => window.dispatchEvent(new CustomEvent(`cyclogram-${kind}`, { detail }));
const isDragging = () => document.body.classList.contains("dragging");
const remember = (name, value) => (document.cookie = `${name}=${value};path=/;max-age=34560000;samesite=strict`);

// Replaces the listeners that an earlier run gave this element.
function listen(place, listeners) {
  place.listening?.abort();
  const { signal } = (place.listening = new AbortController());
  for (const [kind, listener] of Object.entries(listeners)) {
    window.addEventListener(`cyclogram-${kind}`, (event) => listener(event.detail), { signal });
  }
  return signal;
}

// Reads what `packed` in packing.py writes.
function unpacked(bytes) {
  const end = bytes.indexOf(10);
  const doubles = (range) => new Float64Array(bytes.subarray(end + 1).slice(...range).buffer);
  const text = new TextDecoder().decode(bytes.subarray(0, end));
  return JSON.parse(text, (_, value) => (value?.doubles ? doubles(value.doubles) : value));
}

