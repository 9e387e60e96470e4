// What the editor's components share. Python puts this in front of their scripts.

// Gives the edits that are `pending`, and the function to `send` another.
// Python sees only a component's latest state, so each message repeats all the pending edits.
// `data.taken` is the id of the last one that Python has applied.
function editQueue(element, data, setStateValue) {
  element.pendingEdits ??= [];
  const pending = element.pendingEdits;
  const takenCount = pending.findIndex((edit) => edit.id === data.taken) + 1;
  pending.splice(0, takenCount);
  const send = (edit) => {
    pending.push({ ...edit, id: Math.random().toString(36) });
    setStateValue("edits", [...pending]);
  };
  return { pending, send };
}

// Makes an element with these properties.
function makeElement(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

