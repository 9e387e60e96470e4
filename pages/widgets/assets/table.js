// A table of boxes. It is updated in place, so that typing goes on while Python answers.
function control(column) {
  if (column.kind === "shown") return make("span");
  if (column.kind === "choice") return make("select");
  const type = column.kind === "tick" ? "checkbox" : "text";
  return make("input", { type, autocomplete: "off", autocapitalize: "off", spellcheck: false });
}

function fill(box, column, value, blank) {
  if (column.kind === "choice") {
    const options = [["", blank ? "Add…" : column.hint], ...column.options].slice(+Boolean(value && !column.hint));
    if (!options.some(([key]) => key === value)) options.push([value, value]);
    if (box.offered !== String(options)) box.replaceChildren(...options.map(([key, label]) => new Option(label, key)));
    box.offered = String(options);
    box.value = value;
  } else if (column.kind === "tick") box.checked = Boolean(value);
  else if (column.kind === "shown") box.textContent = value;
  else {
    box.placeholder = blank ? "Add…" : column.hint;
    if (box.value === value) return;
    box.value = value;
    if (box === document.activeElement) box.select(); // what is typed next replaces it
  }
}

export default function ({ data, parentElement, setStateValue }) {
  const place = parentElement.querySelector(".entries");
  const [waiting, send] = editsOf(place, data, setStateValue);
  const { columns, rows } = data;
  const table = place.querySelector("table");
  const [head, body] = [table.tHead, table.tBodies[0]];
  table.ariaLabel = data.title;

  const titles = columns.map((column) => column.title);
  if (table.titles !== String(titles)) {
    table.titles = String(titles);
    const whole = columns.reduce((sum, column) => sum + column.width, 0);
    const heading = ({ title, width }) => make("th", { textContent: title, style: `width:${(94 * width) / whole}%` });
    table.style.minWidth = `${4.6 * whole}rem`;
    head.replaceChildren(make("tr"));
    head.rows[0].append(...columns.map(heading), make("th"));
    body.replaceChildren();
  }
  // Until a removal is answered, the rows on the screen are not those that Python counts.
  table.inert = waiting.some((edit) => edit.kind === "remove");
  while (body.rows.length > rows.length) body.lastChild.remove();

  rows.forEach(({ cells, removable, blank }, row) => {
    if (!body.rows[row]) {
      const line = body.insertRow();
      for (const column of columns) line.insertCell().append(control(column));
      line.insertCell().append(make("button", { type: "button", textContent: "×", tabIndex: -1 }));
    }
    const boxes = [...body.rows[row].cells].map((cell) => cell.firstChild);
    const name = blank ? "new row" : cells[data.naming] || `row ${row + 1}`;
    columns.forEach((column, at) => {
      const box = boxes[at];
      box.hidden = !(column.key in cells);
      box.ariaLabel = `${column.title} of ${name}`;
      const sent = waiting.some((edit) => edit.row === row && edit.column === column.key);
      if (!box.typing && !sent) fill(box, column, cells[column.key] ?? "", blank && at === 0);
      box.oninput = () => (box.typing = true);
      box.onblur = () => (box.typing = false);
      box.onchange = () => {
        box.typing = false;
        const text = column.kind === "tick" ? (box.checked ? "yes" : "") : box.value;
        send({ kind: "cell", row, column: column.key, text });
      };
      box.onkeydown = (event) => {
        if (event.key !== "Enter" || box.type !== "text") return;
        const below = body.rows[row + 1]?.cells[at].firstChild;
        if (below && !below.hidden) below.select();
      };
    });
    const remove = Object.assign(boxes.at(-1), { hidden: !removable, title: `Remove ${name}` });
    remove.ariaLabel = remove.title;
    remove.onclick = (event) => {
      if (event.detail > 1) return; // the second half of a double click would take the next row
      table.inert = true;
      send({ kind: "remove", row });
    };
  });
}
