// Makes a table[data-arrow-keys] one stop for Tab, however many links it has. The arrows move between them.

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function neighbour(table, cell, [down, across]) {
  let [row, column] = [cell.parentElement.rowIndex, cell.cellIndex];
  while ((cell = table.rows[(row += down)]?.cells[(column += across)])) {
    const link = cell.querySelector("a");
    if (link) return link;
  }
  return null;
}

for (const table of document.querySelectorAll("table[data-arrow-keys]")) {
  let stop = table.querySelector("tbody a");
  if (!stop) continue;
  for (const link of table.querySelectorAll("a")) link.tabIndex = link === stop ? 0 : -1;

  table.addEventListener("focusin", (event) => {
    stop.tabIndex = -1;
    stop = event.target;
    stop.tabIndex = 0;
  });
  table.addEventListener("keydown", (event) => {
    if (!STEPS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    neighbour(table, event.target.closest("td, th"), STEPS[event.key])?.focus();
  });
}
