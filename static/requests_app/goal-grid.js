// A grid of week or show goals that behaves like a spreadsheet.

import { isBlock } from "../js/clipboard.js";
import { UNIT_SECONDS, apportion, brief, counted, dealAds, plain, readNumber, sum } from "./numbers.js";
import { MOST_PASTED_CELLS, isTooLarge, placePaste } from "./paste.js";

export class GoalGrid {
  /** `order()` gives the ads ordered: { units, step, noun }. `closedReason(cell)` says why one takes no ads. */
  constructor(root, { order, closedReason }) {
    Object.assign(this, { root, order, closedReason });
    this.cells = [...root.querySelectorAll("[data-cell]")].map((element) => ({
      element,
      input: element.querySelector("input[type=text]"),
      off: element.querySelector("input[type=checkbox]"),
      note: element.querySelector("[data-note]"),
    }));
    this.cells.forEach((cell, index) => {
      cell.off.tabIndex = -1; // Tab runs along the goals; a letter key ticks the box.
      cell.input.addEventListener("keydown", (event) => this.press(event, index));
      cell.input.addEventListener("paste", (event) => this.paste(event, index));
      cell.input.addEventListener("focus", () => cell.input.select());
    });
    for (const button of root.querySelectorAll("[data-action]")) {
      button.addEventListener("click", () => this[button.dataset.action]());
    }
  }

  part(name) {
    return this.root.querySelector(`[data-${name}]`);
  }

  get unit() {
    return this.root.querySelector("[data-unit] input:checked")?.value;
  }

  set unit(value) {
    this.root.querySelector(`[data-unit] input[value=${value}]`).checked = true;
  }

  /** The goals as typed, with what each is in units and whether together they take every ad. */
  read() {
    const { units } = this.order();
    const { fullFrom, fullTo } = this.root.dataset;
    const values = this.cells.map((cell) => readNumber(cell.input.value));
    const total = Number(sum(values.filter((value) => value > 0)).toFixed(6));
    const inPercent = this.unit === "percent";
    const percent = inPercent ? total : units ? (100 * total) / units : null;
    const tooMuch = percent > Number(fullTo);
    const full = !tooMuch && (inPercent ? total >= Number(fullFrom) : units > 0 && total >= units - 0.01);
    const scale = inPercent ? units / (full ? total : 100) : 1;
    return { values, total, percent, inPercent, full, tooMuch, scale };
  }

  refresh() {
    const state = this.read();
    const { units, noun } = this.order();
    const keptOpen = this.part("keep-open")?.querySelector("input").checked ?? true;
    let blanks = 0;
    this.cells.forEach((cell, index) => {
      const value = state.values[index];
      const closed = this.closedReason(cell);
      const unreadable = Number.isNaN(value) || value < 0;
      const blank = value === null && !closed;
      const dark = blank && state.full && !keptOpen;
      blanks += blank;
      let note = "";
      if (unreadable) note = value < 0 ? "below 0" : "not a number";
      else if (closed) note = closed;
      else if (dark) note = "dark";
      else if (value === 0) note = "none";
      else if (value && units) {
        note = state.inPercent ? counted(value * state.scale, noun, 1) : `${brief((100 * value) / units, 1)}%`;
      }
      cell.note.textContent = note;
      cell.element.classList.toggle("is-closed", Boolean(closed));
      cell.element.classList.toggle("is-dark", dark);
      cell.element.classList.toggle("is-wrong", unreadable || Boolean(closed && value));
    });
    for (const column of this.root.querySelectorAll("[data-column]")) {
      const inside = state.values.filter((value, index) => value > 0 && column.contains(this.cells[index].element));
      const subtotal = column.querySelector("[data-subtotal]");
      if (subtotal) subtotal.textContent = inside.length ? this.amount(sum(inside)) : "";
    }
    this.part("total").textContent = this.amount(state.total);
    this.part("verdict").textContent = this.verdict(state, blanks, keptOpen);
    this.part("status").classList.toggle("is-wrong", state.tooMuch);
    if (this.part("keep-open")) this.part("keep-open").hidden = !(state.full && blanks);
    return state;
  }

  amount(value) {
    return this.unit === "percent" ? `${brief(value)}%` : counted(value, this.order().noun);
  }

  verdict({ total, percent, inPercent, full, tooMuch, scale }, blanks, keptOpen) {
    const { units, noun } = this.order();
    const { kind } = this.root.dataset;
    if (tooMuch) return inPercent ? "That is more than 100%." : `That is more than the ${counted(units, noun)} ordered.`;
    if (!total) return `Blank means no goal, and 0 means none wanted.`;
    if (!full) {
      if (percent === null) return "";
      const rest = units ? counted(units - total * scale, noun, 1) : `${brief(100 - percent)}%`;
      return `The other ${rest} may go in any blank ${kind}.`;
    }
    const scaled = inPercent && brief(total) !== "100" ? "Scaled to 100%. " : "";
    if (!blanks || keptOpen) return `${scaled}Every ad has a ${kind}.`;
    return `${scaled}The ${counted(blanks, `blank ${kind}`)} ${blanks === 1 ? "is" : "are"} dark: no ads will air.`;
  }

  press(event, index) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const cell = this.cells[index];
    if (event.key.toLowerCase() === this.root.dataset.offKey) {
      event.preventDefault();
      cell.off.click();
      return;
    }
    const { selectionStart, selectionEnd, value } = cell.input;
    const height = cell.element.closest("[data-column]").querySelectorAll("[data-cell]").length;
    const firstHeight = this.part("column").querySelectorAll("[data-cell]").length;
    const steps = {
      Enter: event.shiftKey ? -1 : 1,
      ArrowDown: 1,
      ArrowUp: -1,
      ArrowLeft: selectionStart === 0 ? -firstHeight : 0,
      ArrowRight: selectionEnd === value.length ? height : 0,
    };
    const step = event.shiftKey && event.key !== "Enter" ? 0 : steps[event.key];
    if (!step) return;
    event.preventDefault();
    this.cells[index + step]?.input.focus();
  }

  paste(event, start) {
    const text = event.clipboardData.getData("text/plain");
    if (!isBlock(text)) return;
    event.preventDefault();
    if (isTooLarge(text)) return this.say(`Nothing was pasted: the limit is ${MOST_PASTED_CELLS.toLocaleString("en")} cells.`);
    const labels = this.cells.map((cell) => cell.element.dataset.cell);
    const { values, unit, notes } = placePaste(text, { kind: this.root.dataset.kind, labels, start });
    if (!values.size) return this.say(["Nothing was pasted.", ...notes].join(" "));
    this.change([`Pasted ${counted(values.size, "cell")}.`, ...notes].join(" "), () => {
      for (const [index, value] of values) {
        const cell = this.cells[index];
        const marksOff = [this.root.dataset.offKey, "x"].includes(value.toLowerCase()); // the client's form has an X
        if (marksOff) cell.off.checked = true;
        cell.input.value = marksOff || /^[-–—]$/.test(value) ? "" : value;
      }
      if ([...values.values()].some((value) => value.includes("%"))) this.unit = "percent";
      else if (unit) this.unit = unit;
    });
  }

  spread() {
    const { units, step } = this.order();
    const open = this.cells.filter((cell) => !this.closedReason(cell) && readNumber(cell.input.value) !== 0);
    const { kind } = this.root.dataset;
    if (!open.length) return this.say(`No ${kind} is open.`);
    this.change(`Spread over ${counted(open.length, kind)}.`, () => {
      if (!units) this.unit = "percent";
      const [total, grain] = this.unit === "percent" ? [100, 0.01] : [units, step];
      const parts = apportion(Math.round(total / grain), open.map(() => 1));
      for (const cell of this.cells) if (this.closedReason(cell)) cell.input.value = "";
      open.forEach((cell, index) => (cell.input.value = plain(parts[index] * grain)));
    });
  }

  round() {
    const { units, step } = this.order();
    if (!units) return this.say("Give the number of ads first.");
    const { values, total, scale } = this.read();
    if (!total) return this.say("There are no goals to round.");
    this.change("Rounded to whole ads.", () => {
      const weights = values.map((value) => (value > 0 ? value : 0));
      const parts = apportion(Math.round((total * scale) / step), weights);
      const dealt = dealAds(this.order(), parts.map((part) => Math.round(part * step * UNIT_SECONDS)));
      this.cells.forEach((cell, index) => {
        if (weights[index]) cell.input.value = plain(dealt[index] / UNIT_SECONDS);
      });
      this.unit = "units";
    });
  }

  clear() {
    this.change("Cleared.", () => this.cells.forEach((cell) => (cell.input.value = "")));
  }

  /** Makes a change to many cells, which the browser's own undo would not cover. */
  change(message, apply) {
    this.before = { unit: this.unit, cells: this.cells.map((cell) => [cell.input.value, cell.off.checked]) };
    apply();
    this.say(message, { undoable: true });
    this.root.dispatchEvent(new Event("input", { bubbles: true }));
  }

  undo() {
    this.unit = this.before.unit;
    this.cells.forEach((cell, index) => ([cell.input.value, cell.off.checked] = this.before.cells[index]));
    this.say("");
    this.root.dispatchEvent(new Event("input", { bubbles: true }));
  }

  say(message, { undoable = false } = {}) {
    this.part("message").textContent = message;
    this.root.querySelector("[data-action=undo]").hidden = !undoable;
  }
}
