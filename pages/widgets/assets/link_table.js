// Draws the table of link_table.py. Every text goes in as text, never as HTML.
const SIGNS = { pass: "✓", warn: "!", fail: "✕" };

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addLink(parent, cell, report) {
  const className = cell.is_button ? "button" : "";
  const link = add(parent, "a", { textContent: cell.text, href: cell.address, className });
  link.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return; // the user wants a new tab
    event.preventDefault(); // loading the page anew would end the session
    report(cell.action);
  };
}

function addCell(row, cell, head, report) {
  const holder = add(row, "td");
  holder.dataset.head = head;
  if (cell.address) {
    addLink(holder, cell, report);
  } else if (cell.text) {
    const text = add(holder, "span", { textContent: cell.text, className: cell.status ?? "" });
    if (cell.status) text.dataset.sign = SIGNS[cell.status];
  }
  if (cell.below) add(holder, "small", { textContent: cell.below });
}

export default function ({ data, parentElement, setTriggerValue }) {
  const report = (action) => setTriggerValue("action", action);
  const content = new DocumentFragment();
  add(content, "style", { textContent: data.styles });
  const table = add(content, "table", { ariaLabel: data.alt });
  const heads = add(add(table, "thead"), "tr");
  for (const head of data.heads) add(heads, "th", { textContent: head, scope: "col" });
  const body = add(table, "tbody");
  for (const cells of data.rows) {
    const row = add(body, "tr");
    cells.forEach((cell, column) => addCell(row, cell, data.heads[column], report));
  }
  parentElement.querySelector(".link-table").replaceChildren(content);
}
