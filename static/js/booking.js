// The box in a table's head ticks those of its rows, and shows whether all, some or none are ticked.
const all = document.querySelector("[data-tick-all]");
const boxes = [...(all?.form.querySelectorAll("tbody input[type=checkbox]") ?? [])];

if (all) all.disabled = !boxes.length;
all?.form.addEventListener("change", ({ target }) => {
  if (target === all) for (const box of boxes) box.checked = all.checked;
  all.checked = boxes.every((box) => box.checked);
  all.indeterminate = !all.checked && boxes.some((box) => box.checked);
});
