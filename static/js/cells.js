// Makes a table[data-cells] act like a spreadsheet: arrows and Enter move, and a pasted block fills the cells.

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

document.addEventListener("paste", (event) => {
  const at = locate(event.target);
  const text = event.clipboardData.getData("text/plain");
  if (!at || event.defaultPrevented || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/).forEach((line, down) => {
    line.split("\t").forEach((value, across) => {
      const input = inputAt(at.rows, at.row + down, at.column + across);
      if (!input) return;
      input.value = value.trim();
      input.dispatchEvent(new Event("input", { bubbles: true }));
    });
  });
});
