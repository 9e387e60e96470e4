// One of the editor's tables of boxes. It is updated in place, so that typing goes on while Python
// answers. Every value is text, and a ticked box is "yes".
const ADD_HINT = "Add…"; // in the first cell of the blank row
const COLUMNS_PERCENT = 94; // of the table's width; the rest is for the buttons that remove a row
const MIN_REM_PER_WIDTH = 4.6; // below this the table scrolls sideways

// The element for a cell of this column.
function makeControl(column) {
  if (column.kind === "shown") return makeElement("span");
  if (column.kind === "choice") return makeElement("select");
  const type = column.kind === "tick" ? "checkbox" : "text";
  return makeElement("input", { type, autocomplete: "off", autocapitalize: "off", spellcheck: false });
}

// Once a list has a value, it offers the empty choice only if a hint says what that means.
function fillList(list, column, value, hint) {
  const options = [...column.options];
  if (!value || column.hint) options.unshift(["", hint]);
  if (!options.some(([key]) => key === value)) options.push([value, value]);
  if (list.shownOptions !== String(options)) {
    list.shownOptions = String(options);
    list.replaceChildren(...options.map(([key, label]) => new Option(label, key)));
  }
  list.value = value;
}

// A box that has the focus selects its new text, so that what is typed next replaces it.
function fillTextBox(box, value, hint) {
  box.placeholder = hint;
  if (box.value === value) return;
  box.value = value;
  if (box === document.activeElement) box.select();
}

// Makes a control show a value, or else the hint.
function fillControl(control, column, value, hint) {
  if (column.kind === "choice") fillList(control, column, value, hint);
  else if (column.kind === "tick") control.checked = Boolean(value);
  else if (column.kind === "shown") control.textContent = value;
  else fillTextBox(control, value, hint);
}

// The value that a control holds.
function textOf(control, column) {
  if (column.kind !== "tick") return control.value;
  return control.checked ? "yes" : "";
}

// Starts the table afresh if its columns have changed.
function showHead(table, columns) {
  const titles = String(columns.map((column) => column.title));
  if (table.shownTitles === titles) return;
  table.shownTitles = titles;
  const totalWidth = columns.reduce((sum, column) => sum + column.width, 0);
  const makeHeader = ({ title, width }) =>
    makeElement("th", { textContent: title, style: `width:${(COLUMNS_PERCENT * width) / totalWidth}%` });
  table.style.minWidth = `${MIN_REM_PER_WIDTH * totalWidth}rem`;
  table.tHead.replaceChildren(makeElement("tr"));
  table.tHead.rows[0].append(...columns.map(makeHeader), makeElement("th"));
  table.tBodies[0].replaceChildren();
}

// Adds a row of empty controls, with its button to remove it.
function appendRow(body, columns) {
  const row = body.insertRow();
  for (const column of columns) row.insertCell().append(makeControl(column));
  row.insertCell().append(makeElement("button", { type: "button", textContent: "×", tabIndex: -1 }));
}

// Shows the table in `data`.
export default function ({ data, parentElement, setStateValue }) {
  const holder = parentElement.querySelector(".entries");
  const { pending, send } = editQueue(holder, data, setStateValue);
  const { columns, rows } = data;
  const table = holder.querySelector("table");
  const body = table.tBodies[0];

  // Makes a control send its edits. Enter goes on to the box below.
  function connectControl(control, rowIndex, columnIndex) {
    const column = columns[columnIndex];
    control.oninput = () => (control.isTyping = true);
    control.onblur = () => (control.isTyping = false);
    control.onchange = () => {
      control.isTyping = false;
      send({ kind: "cell", row: rowIndex, column: column.key, text: textOf(control, column) });
    };
    control.onkeydown = (event) => {
      if (event.key !== "Enter" || control.type !== "text") return;
      const below = body.rows[rowIndex + 1]?.cells[columnIndex].firstChild;
      if (below && !below.hidden) below.select();
    };
  }

  // Makes a button remove its row.
  function connectRemoveButton(button, rowIndex) {
    button.onclick = (event) => {
      if (event.detail > 1) return; // the second half of a double click would take the next row
      table.inert = true;
      send({ kind: "remove", row: rowIndex });
    };
  }

  // Fills a row, but for the cells that are being typed in or wait for Python's answer.
  function showRow({ cells, removable, blank }, rowIndex) {
    if (!body.rows[rowIndex]) appendRow(body, columns);
    const controls = [...body.rows[rowIndex].cells].map((cell) => cell.firstChild);
    const rowName = blank ? "new row" : cells[data.naming] || `row ${rowIndex + 1}`;
    columns.forEach((column, columnIndex) => {
      const control = controls[columnIndex];
      control.hidden = !(column.key in cells);
      control.ariaLabel = `${column.title} of ${rowName}`;
      const isPending = pending.some((edit) => edit.row === rowIndex && edit.column === column.key);
      const hint = blank && columnIndex === 0 ? ADD_HINT : column.hint;
      if (!control.isTyping && !isPending) fillControl(control, column, cells[column.key] ?? "", hint);
      connectControl(control, rowIndex, columnIndex);
    });
    const removeButton = controls.at(-1);
    removeButton.hidden = !removable;
    removeButton.title = removeButton.ariaLabel = `Remove ${rowName}`;
    connectRemoveButton(removeButton, rowIndex);
  }

  table.ariaLabel = data.title;
  showHead(table, columns);
  // Until a removal is answered, the rows on the screen are not those that Python counts.
  table.inert = pending.some((edit) => edit.kind === "remove");
  while (body.rows.length > rows.length) body.lastChild.remove();
  rows.forEach(showRow);
}
