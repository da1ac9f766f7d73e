// Behaviour that any page asks for with a data attribute.
import "./cells.js";
import "./form-size.js";
import "./guard.js";

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) {
    event.preventDefault();
    event.stopPropagation();
  }
}, true);

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-autosubmit]")) target.form.requestSubmit();
});

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }
}

document.addEventListener("click", ({ target }) => {
  closeMenus(target.closest("details.menu"));
  if (target.closest("[data-print]")) window.print();
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus();
  const search = document.querySelector("input[type=search]");
  if (event.key === "/" && search && !event.target.matches("input, textarea, select")) {
    event.preventDefault();
    search.select();
  }
});

// A live part that has stopped updating must not look as if it were current.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.xhr.status) document.querySelector(".connection-lost").hidden = detail.xhr.status < 500;
});
document.addEventListener("htmx:sendError", () => {
  document.querySelector(".connection-lost").hidden = false;
});

// A part that has sent the browser on stops polling. Each poll would start the next page anew, and repeat its message.
const POLLED = "[hx-trigger^=every]";
const finished = new Set();
document.addEventListener("htmx:beforeOnLoad", ({ target, detail }) => {
  if (detail.xhr.getResponseHeader("HX-Redirect")) finished.add(target.closest(POLLED));
});
document.addEventListener("htmx:beforeRequest", (event) => {
  if (finished.has(event.target)) event.preventDefault();
});
window.addEventListener("pageshow", () => finished.clear());

document.querySelector("form[method=post] :is(input, select, textarea)[aria-invalid=true]")?.focus();

// Leaving a form[data-guard-edits] asks first if something typed there is not saved.
let unsaved = false;
document.addEventListener("input", ({ target }) => {
  unsaved ||= Boolean(target.closest("form[data-guard-edits]"));
});
document.addEventListener("submit", () => {
  unsaved = false;
});
window.addEventListener("beforeunload", (event) => {
  if (unsaved) event.preventDefault();
});
