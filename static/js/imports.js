// Dropping a file on its card, and refusing one that is too large before it is sent.
for (const card of document.querySelectorAll("[data-drop]")) {
  const input = card.querySelector("input[type=file]");
  const most = Number(input.dataset.mostBytes);
  const check = () => {
    const size = input.files[0]?.size ?? 0;
    input.setCustomValidity(size > most ? `The file is ${Math.ceil(size / 1e6)} MB, and the limit is ${most / 1e6} MB.` : "");
    return input.reportValidity();
  };
  input.addEventListener("change", check);
  card.addEventListener("dragover", (event) => {
    event.preventDefault();
    card.classList.add("dropping");
  });
  card.addEventListener("dragleave", () => card.classList.remove("dropping"));
  card.addEventListener("drop", (event) => {
    event.preventDefault();
    card.classList.remove("dropping");
    input.files = event.dataTransfer.files;
    if (check()) input.form.requestSubmit();
  });
}

// Once a choice has changed, the counts are out of date: the main button then reads the file again.
document.querySelector("form.preview")?.addEventListener("change", ({ currentTarget }) => {
  const actions = currentTarget.querySelector(".form-actions");
  const again = currentTarget.querySelector("[data-read-again]");
  if (!actions || !again) return;
  const button = again.cloneNode(true);
  button.classList.add("primary");
  button.textContent = "Update the preview";
  actions.replaceChildren(button, actions.querySelector(".apart"));
}, { once: true });
