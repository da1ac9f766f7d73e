// Budget, CPM and target (any two give the third), and the mix of lengths.

import { UNIT_SECONDS, brief, counted, plain, readNumber, sum } from "./numbers.js";

const FORMULAS = {
  cpm: ({ budget, target }) => ((1000 * budget) / target).toFixed(2),
  target: ({ budget, cpm }) => brief((1000 * budget) / cpm, 0),
  budget: ({ cpm, target }) => brief((cpm * target) / 1000),
};

/** Of a form that opens filled in. A CPM that gives the target exactly was agreed, and holds when the budget changes. */
function likelyDerived({ budget, cpm, target }) {
  if (!(budget > 0 && cpm > 0 && target > 0)) return null;
  return Math.abs((1000 * budget) / cpm - target) <= 0.5 ? "target" : "cpm";
}

export function linkMoney(form) {
  const read = (name) => readNumber(form.elements[name].value, { large: name !== "cpm" });
  let derived = likelyDerived({ budget: read("budget"), cpm: read("cpm"), target: read("target") });
  // From the longest untouched to the last typed.
  const names = derived === "target" ? ["target", "cpm", "budget"] : ["cpm", "target", "budget"];

  function mark() {
    for (const name of names) form.elements[name].closest(".field").classList.toggle("is-derived", name === derived);
  }

  function typed(name) {
    names.push(...names.splice(names.indexOf(name), 1));
    if (derived === name) derived = null;
    if (derived) form.elements[derived].value = "";
    const known = names.filter((other) => read(other) > 0);
    const blank = names.find((other) => read(other) === null);
    // A field that is being emptied stays empty, or it could never be retyped.
    derived = known.length === 3 ? names[0] : known.length === 2 && blank !== name ? blank : null;
    if (derived) {
      form.elements[derived].value = FORMULAS[derived](Object.fromEntries(names.map((key) => [key, read(key)])));
    }
    mark();
  }

  for (const name of names) form.elements[name].addEventListener("input", () => typed(name));
  mark();
}

/** By largest remainder, the shorter length first on a tie, as the engine's split_ads does. */
function splitAds(count, shares, seconds) {
  const exact = shares.map((share) => (share ? (count * share) / sum(shares) : 0));
  const counts = exact.map(Math.floor);
  const rows = [...shares.keys()].filter((row) => shares[row]);
  rows.sort((a, b) => (exact[b] % 1) - (exact[a] % 1) || seconds[a] - seconds[b]);
  for (const row of rows.slice(0, count - sum(counts))) counts[row] += 1;
  return counts;
}

export class Lengths {
  constructor(form) {
    this.form = form;
    this.rows = [...form.querySelectorAll("[data-length]")].map((element) => {
      const [seconds, amount] = element.querySelectorAll("input");
      return { element, seconds, amount, note: element.querySelector("[data-note]") };
    });
    this.add = form.querySelector("[data-add-length]");
    this.add.addEventListener("click", () => {
      const row = this.rows.find(({ element }) => element.hidden);
      row.element.hidden = false;
      row.seconds.focus();
      this.refresh();
    });
    form.querySelector("[data-length-unit]").addEventListener("input", () => this.convert());
    for (const row of this.rows.slice(1)) row.element.hidden = !row.seconds.value && !row.amount.value;
  }

  get byCount() {
    return this.form.elements.length_unit.value === "count";
  }

  /** The ads ordered, by row and in all. */
  order(byCount = this.byCount) {
    const seconds = this.rows.map((row) => readNumber(row.seconds.value.replace(/s\s*$/i, "")));
    const amounts = this.rows.map((row, index) => {
      const amount = readNumber(row.amount.value);
      return seconds[index] > 0 && Number.isInteger(seconds[index]) && amount > 0 ? amount : 0;
    });
    const total = readNumber(this.form.elements.ad_count.value, { large: true });
    const counts = byCount ? amounts : splitAds(Number.isInteger(total) && total > 0 ? total : 0, amounts, seconds);
    const used = seconds.filter((_, index) => counts[index]);
    const gcd = (a, b) => (b ? gcd(b, a % b) : a);
    return {
      counts,
      seconds,
      ads: sum(counts),
      units: sum(counts.map((count, index) => (count ? count * seconds[index] : 0))) / UNIT_SECONDS,
      step: (used.reduce(gcd, 0) || UNIT_SECONDS) / UNIT_SECONDS,
      noun: used.every((length) => length === UNIT_SECONDS) ? "ad" : "unit",
    };
  }

  refresh() {
    const { counts, ads } = this.order();
    const total = this.form.elements.ad_count;
    total.readOnly = this.byCount;
    if (this.byCount) total.value = ads ? brief(ads) : "";
    this.rows.forEach((row, index) => {
      const count = counts[index];
      const equivalent = this.byCount ? `ads = ${brief((100 * count) / ads, 1)}%` : `% = ${counted(count, "ad")}`;
      row.note.textContent = count ? equivalent : this.byCount ? "ads" : "%";
    });
    this.add.hidden = this.rows.every(({ element }) => !element.hidden);
  }

  /** After a switch between percentages and counts, restates the same order in the new unit. */
  convert() {
    const { counts, ads } = this.order(!this.byCount);
    const filled = this.rows.filter((row) => row.seconds.value);
    if (ads) {
      this.rows.forEach((row, index) => {
        if (counts[index]) row.amount.value = this.byCount ? counts[index] : plain((100 * counts[index]) / ads, 2);
      });
    } else if (filled.length === 1) {
      filled[0].amount.value = this.byCount ? "" : 100;
    }
  }

  /** Takes a suggestion: how many ads of each length. */
  take(ads) {
    this.form.elements.ad_count.value = brief(sum(Object.values(ads)));
    if (!this.byCount) return;
    for (const row of this.rows) {
      if (row.seconds.value) row.amount.value = ads[parseInt(row.seconds.value, 10)] ?? 0;
    }
  }
}
