// The request form: live totals, warnings from the inventory, suggested ads and the quote.

import { Lengths, linkMoney } from "./deal.js";
import { GoalGrid } from "./goal-grid.js";
import { chooseNames, flagNewName } from "./names.js";
import { brief, counted, readNumber } from "./numbers.js";

const CHECK_DELAY_MS = 250;

const form = document.querySelector("#request-form");
const field = (name) => form.elements.namedItem(name);
const lengths = new Lengths(form);
const order = () => lengths.order();

const weeks = new GoalGrid(form.querySelector("#weeks"), {
  order,
  closedReason({ element, off }) {
    const [from, until] = [field("starts_on").value, field("ends_on").value];
    if (off.checked) return "hiatus";
    return (from && element.dataset.sunday < from) || (until && element.dataset.monday > until) ? "off dates" : "";
  },
});

const shows = new GoalGrid(form.querySelector("#shows"), {
  order,
  closedReason({ element, off }) {
    const wanted = [...form.querySelectorAll("[name=dayparts]:checked")].map((box) => box.value);
    if (off.checked) return "barred";
    return wanted.length && !wanted.includes(element.dataset.daypart) ? "off daypart" : "";
  },
});

function refresh() {
  const guaranteed = !field("no_guarantee").checked;
  for (const part of form.querySelectorAll("[data-guarantee]")) part.hidden = !guaranteed;
  lengths.refresh();
  const { ads, units, noun } = order();
  for (const label of form.querySelectorAll("[data-unit] input[value=units] + span")) {
    label.textContent = noun === "ad" ? "Ads" : "Units";
  }
  const goals = (grid) => {
    const { total } = grid.refresh();
    return total ? grid.amount(total) : "No goals";
  };
  const large = (name) => {
    const value = readNumber(field(name).value, { large: true });
    return value ? brief(value) : "";
  };
  const cpm = readNumber(field("cpm").value);
  const summary = {
    ads: ads ? brief(ads) + (noun === "ad" ? "" : ` (${counted(units, "unit")})`) : "",
    budget: large("budget"),
    cpm: guaranteed && cpm > 0 ? cpm.toLocaleString("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 }) : "",
    target: guaranteed ? large("target") : "No guarantee",
    weeks: goals(weeks),
    shows: goals(shows),
  };
  for (const [name, text] of Object.entries(summary)) {
    form.querySelector(`[data-summary=${name}]`).textContent = text || "–";
  }
}

async function post(url, signal) {
  const response = await fetch(url, { method: "POST", body: new FormData(form), headers: { Prefer: "respond-async" }, signal });
  if (response.redirected) throw new Error("You are signed out. Sign in in another tab, then try again.");
  if (response.status === 400) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const refusal = page.querySelector("[data-refusal]");
    if (refusal) throw new Error(refusal.textContent);
  }
  if (response.status === 404) throw new Error("This request has been deleted or given to someone else. Save to keep what you typed.");
  if (!response.ok) throw new Error(`The server could not answer (error ${response.status}). Try again.`);
  return response;
}

const explain = (error) => (error instanceof TypeError ? "The server cannot be reached. Try again." : error.message);

function showWarnings(warnings) {
  form.querySelectorAll(".is-warned").forEach((element) => element.classList.remove("is-warned"));
  form.querySelectorAll(".goal-warning").forEach((element) => element.remove());
  const items = warnings.map(({ field: name, text }) => {
    const item = document.createElement("li");
    const input = form.querySelector(`#id_${name}`);
    if (!input) return Object.assign(item, { textContent: text });
    const holder = input.closest("[data-cell], .field");
    holder.classList.add("is-warned");
    const beside = holder.closest("[data-kind]")?.querySelector("[data-warnings]") ?? holder;
    beside.append(Object.assign(document.createElement("p"), { className: "goal-warning", textContent: text }));
    item.append(Object.assign(document.createElement("a"), { href: `#${input.id}`, textContent: text }));
    return item;
  });
  form.querySelector("#warnings").replaceChildren(...items);
}

let checkTimer;
let runningCheck;

function checkSoon() {
  clearTimeout(checkTimer);
  runningCheck?.abort();
  checkTimer = setTimeout(async () => {
    runningCheck = new AbortController();
    try {
      showWarnings((await (await post(form.dataset.checkUrl, runningCheck.signal)).json()).warnings);
    } catch (error) {
      if (error.name !== "AbortError") showWarnings([{ text: `The goals were not checked. ${explain(error)}` }]);
    }
  }, CHECK_DELAY_MS);
}

let edits = 0;

/** Runs `work` on a click, one at a time, and puts any failure in `output`. It is told if typing went on meanwhile. */
function onClick(button, output, work) {
  button.addEventListener("click", async () => {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    try {
      const editsBefore = edits;
      const response = await post(button.dataset.url);
      await work(response, edits !== editsBefore);
    } catch (error) {
      output.hidden = false;
      output.textContent = explain(error);
    } finally {
      button.ariaBusy = "false";
    }
  });
}

const suggestion = form.querySelector("#suggestion");
onClick(form.querySelector("#suggest"), suggestion, async (response, overtaken) => {
  if (overtaken) throw new Error("The form changed meanwhile. Press Suggest again.");
  const { ads, message } = await response.json();
  if (ads) {
    lengths.take(ads);
    field("ad_count").dispatchEvent(new Event("input", { bubbles: true }));
  }
  suggestion.textContent = message;
});

const quote = document.querySelector("#quote");
const quoteButton = form.querySelector("#get-quote");
onClick(quoteButton, quote, async (response, overtaken) => {
  quote.innerHTML = await response.text(); // rendered and escaped by our own templates
  htmx.process(quote); // a quote that takes a while comes as its progress, which polls for it
  quote.hidden = false;
  quote.classList.toggle("is-stale", overtaken);
  if (overtaken) return; // the cursor stays where they are typing
  quote.focus({ preventScroll: true });
  quote.scrollIntoView({ block: "start" });
});

let unsaved = form.hasAttribute("data-unsaved");
let sending = false;

form.addEventListener("input", (event) => {
  if (quote.contains(event.target)) return;
  unsaved = true;
  edits += 1;
  suggestion.textContent = "";
  quote.classList.add("is-stale");
  const holder = event.target.closest("[data-cell], .field");
  holder?.querySelectorAll(".errorlist").forEach((errors) => errors.remove());
  event.target.removeAttribute("aria-invalid");
  refresh();
  if (event.target.closest("#deal, #weeks, #shows")) checkSoon();
});

// Enter moves on, as in a spreadsheet. It must never submit a half-typed deal.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.defaultPrevented || !event.target.matches("input")) return;
  event.preventDefault();
  const stops = [...form.querySelectorAll("input, select, textarea")].filter(
    (element) => element.offsetParent && element.tabIndex >= 0 && !element.disabled,
  );
  stops[stops.indexOf(event.target) + (event.shiftKey ? -1 : 1)]?.focus();
});

form.addEventListener("submit", (event) => {
  if (sending) event.preventDefault(); // the server would save a double click once, but need not hear of it
  sending = true;
  setTimeout(() => (sending = false), 5000);
});
window.addEventListener("beforeunload", (event) => {
  if (unsaved && !sending) event.preventDefault();
});

linkMoney(form);
form.querySelectorAll("[data-new-name]").forEach(flagNewName);
chooseNames(field("competitors"));
refresh();
checkSoon();
document.querySelector("#form-problems")?.focus();
form.dataset.ready = "";
