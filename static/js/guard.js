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

// Back may fetch the page anew. It then gets its old tokens, and its old typing: browsers put back
// no field that has autocomplete off, and the others only after the page's scripts have read them.
const tokens = [...document.querySelectorAll("[data-keep-on-back]")];
const TYPED_INTO = "form[method=post] :is(textarea, input:not([type=hidden], [type=password], [type=file]))[name]";
const fields = [...document.querySelectorAll(TYPED_INTO)];
const isTick = (field) => ["checkbox", "radio"].includes(field.type);
const keyOf = (field) => [field.form.getAttribute("action"), field.name, isTick(field) ? field.value : ""].join(" ");
const isTouched = (field) => (isTick(field) ? field.checked !== field.defaultChecked : field.value !== field.defaultValue);

const before = history.state;
if (performance.getEntriesByType("navigation")[0]?.type === "back_forward" && before?.guard?.length === tokens.length) {
  tokens.forEach((field, at) => { field.value = before.guard[at]; });
  const typed = new Map(JSON.parse(sessionStorage.getItem(before.typingKey)));
  for (const field of fields.filter((each) => typed.has(keyOf(each)))) {
    field[isTick(field) ? "checked" : "value"] = typed.get(keyOf(field));
  }
} else if (tokens.length) {
  history.replaceState({ ...before, guard: tokens.map((field) => field.value), typingKey: `typed ${Date.now()}` }, "");
}

// Not in history.state, since writing that while the page is left cancels Back.
const typingKey = history.state?.typingKey;
if (typingKey) {
  addEventListener("pagehide", () => {
    const typed = fields.filter(isTouched).map((field) => [keyOf(field), isTick(field) ? field.checked : field.value]);
    if (typed.length) sessionStorage.setItem(typingKey, JSON.stringify(typed));
    else sessionStorage.removeItem(typingKey);
  });
}
// The next person at this tab must not find it.
if (document.querySelector(".sign-in")) sessionStorage.clear();

document.querySelector(".differences")?.focus();
