// Makes a table[data-cells] act like a spreadsheet: arrows and Enter move, and a pasted block fills the cells.

import { isBlock, isTotal, labelKey, pastedRows, someOf } from "./clipboard.js";

const INPUT = "input:not([type=hidden], [type=checkbox], [type=radio])";
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], Enter: [1, 0] };

function locate(input) {
  const table = input.matches?.(INPUT) && input.closest("table[data-cells]");
  if (!table) return null;
  const rows = [...table.rows].filter((row) => row.querySelector(INPUT));
  return { rows, row: rows.indexOf(input.closest("tr")), column: input.closest("td, th").cellIndex };
}

function inputAt(rows, row, column) {
  return rows[row]?.cells[column]?.querySelector(`${INPUT}:enabled`);
}

function caretCanMove(input, direction) {
  if (input.selectionStart === null) return true;
  return direction < 0 ? input.selectionStart > 0 : input.selectionEnd < input.value.length;
}

document.addEventListener("keydown", (event) => {
  const at = STEPS[event.key] && locate(event.target);
  if (!at || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
  let [down, across] = STEPS[event.key];
  if (event.shiftKey && event.key !== "Enter") return;
  if (event.shiftKey) down = -1;
  if (across && caretCanMove(event.target, across)) return;
  event.preventDefault();
  for (let row = at.row + down, column = at.column + across; at.rows[row]?.cells[column]; row += down, column += across) {
    const next = inputAt(at.rows, row, column);
    if (!next) continue;
    next.focus();
    next.select();
    return;
  }
});

/** The text that heads a row, without the smaller print beside it. */
function labelOf(row) {
  const heading = row.querySelector("th");
  return labelKey([...(heading?.childNodes ?? [])].find((node) => node.textContent.trim())?.textContent ?? "");
}

/** Each pasted row as [label, index of the table's row, values]. Rows that start with a name go to the row of that name. */
function placeRows(pasted, at) {
  const indexes = new Map(at.rows.map((row, index) => [labelOf(row), index]));
  const isName = ([first]) => /\p{L}{3}/u.test(first) && indexes.has(labelKey(first));
  const rows = pasted.filter((row) => isName(row) || !isTotal(row[0]));
  if (!rows.some((row) => row.length > 1 && isName(row))) return rows.map((row, down) => ["", at.row + down, row]);
  return rows.map(([label, ...values]) => [label, label ? indexes.get(labelKey(label)) : undefined, values]);
}

function report(table, message) {
  const holder = table.closest(".scroll") ?? table;
  if (holder.previousElementSibling?.matches("[data-paste-report]")) holder.previousElementSibling.remove();
  if (!message) return;
  const notice = Object.assign(document.createElement("p"), { className: "notice warn", role: "alert", textContent: message });
  notice.dataset.pasteReport = "";
  holder.before(notice);
}

document.addEventListener("paste", (event) => {
  const at = locate(event.target);
  const text = event.clipboardData.getData("text/plain");
  if (!at || event.defaultPrevented || !isBlock(text)) return;
  event.preventDefault();
  const unknown = [];
  let lost = 0;
  for (const [label, row, values] of placeRows(pastedRows(text), at)) {
    if (row === undefined && label) {
      unknown.push(label);
      continue;
    }
    values.forEach((value, across) => {
      const input = inputAt(at.rows, row, at.column + across);
      lost += Boolean(value && !input);
      if (!input) return;
      input.value = value;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    });
  }
  const notes = [unknown.length && `Left out, since no row has that name: ${someOf(unknown)}.`, lost && `Values that had no cell: ${lost}.`];
  report(event.target.closest("table"), notes.filter(Boolean).join(" "));
});
