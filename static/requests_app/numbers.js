// Reads numbers by the rules of inventory/numbers.py, so that live totals agree with what is saved.

const MULTIPLIERS = { "": 1, k: 1e3, m: 1e6 };
const NUMBER = /^[$€£₺¥%]?(-?[0-9.,]*[0-9][0-9.,]*)([km]?)[$€£₺¥%]?$/;
const GROUPED = {
  ",": /^-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?$/,
  ".": /^-?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?$/,
};
const PLAIN = /^-?[0-9]*[.,]?[0-9]*$/;

/** The number in `text`: null if blank, NaN if it is not one. */
export function readNumber(text, { large = false } = {}) {
  const compact = text.replace(/[\s'’]/g, "").toLowerCase();
  if (compact === "") return null;
  const match = NUMBER.exec(compact);
  if (!match || (match[2] && !large)) return NaN;
  let [, digits, suffix] = match;
  const plain = PLAIN.test(digits);
  if (!plain || (large && !suffix)) {
    const mark = Object.keys(GROUPED).find((key) => GROUPED[key].test(digits));
    if (mark) digits = digits.replaceAll(mark, "");
    else if (!plain) return NaN;
  }
  return Number(digits.replace(",", ".")) * MULTIPLIERS[suffix];
}

/** Grouped, for reading. */
export function brief(value, decimals = 2) {
  return value.toLocaleString("en-US", { maximumFractionDigits: decimals });
}

/** Ungrouped, for a cell. */
export function plain(value, decimals = 4) {
  return String(Number(value.toFixed(decimals)));
}

export function counted(value, noun, decimals = 2) {
  const text = brief(value, decimals);
  return `${text} ${noun}${text === "1" ? "" : "s"}`;
}

export function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

/** Splits a whole `total` in proportion to `weights`, as requests_app/goals.py does. */
export function apportion(total, weights) {
  const whole = sum(weights);
  let running = 0;
  let given = 0;
  return weights.map((weight) => {
    running += weight;
    const part = whole ? Math.floor((total * running) / whole + 0.5 + 1e-9) - given : 0;
    given += part;
    return part;
  });
}
