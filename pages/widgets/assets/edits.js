// Python sees only a component's latest state, so each message repeats the edits not yet taken.
function editsOf(place, data, setStateValue) {
  const waiting = (place.waiting ??= []);
  waiting.splice(0, waiting.findIndex((edit) => edit.id === data.taken) + 1);
  const send = (edit) => {
    waiting.push({ ...edit, id: Math.random().toString(36) });
    setStateValue("edits", [...waiting]);
  };
  return [waiting, send];
}

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

