// The browser's part of the guard against stale pages: see core/stale.py.

// Signing in again in another tab changes the CSRF cookie, and this page's token with it.
const token = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];

// Fired when a form is submitted, and when a script reads it to post it.
document.addEventListener("formdata", ({ formData }) => {
  if (formData.has("csrfmiddlewaretoken") && token()) formData.set("csrfmiddlewaretoken", token());
}, true);

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (!token()) return;
  detail.headers["X-CSRFToken"] = token();
  delete detail.parameters.csrfmiddlewaretoken;
});

// Back may fetch the page anew and put the old typing into it. The tokens must then be the old ones too.
const fields = [...document.querySelectorAll("[data-keep-on-back]")];
const before = history.state?.guard;
if (performance.getEntriesByType("navigation")[0]?.type === "back_forward" && before?.length === fields.length) {
  fields.forEach((field, at) => { field.value = before[at]; });
} else if (fields.length) {
  history.replaceState({ ...history.state, guard: fields.map((field) => field.value) }, "");
}

document.querySelector(".differences")?.focus();
