// Reads numbers by the rules of core/numbers.py, so that live totals agree with what is saved.

export const UNIT_SECONDS = 30;
const MOST_DEALT = 100_000; // a slip of the finger must not freeze the page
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

/**
 * The nearest to `goals` that these ads can make, in seconds: 3 ads of 15 and 3 of 30 cannot
 * make nine goals of 15. Each ad, longest first, goes to a goal that it completes, or else to the emptiest.
 */
export function dealAds({ counts, seconds: rowSeconds }, goals) {
  if (sum(counts) > MOST_DEALT) return goals;
  const lengths = counts.flatMap((count, row) => Array(Math.floor(count)).fill(rowSeconds[row]));
  const spare = sum(lengths) - sum(goals);
  if (spare < 0) return goals;
  const wanted = [...goals, spare];
  const left = [...wanted];
  // Ties go in the order of the golden ratio, which spreads them out instead of favouring the first weeks.
  const scattered = (index) => (index * 0.618034) % 1;
  const takers = [...wanted.keys()].filter((index) => wanted[index]).sort((a, b) => scattered(a) - scattered(b));
  for (const seconds of lengths.sort((a, b) => b - a)) {
    const emptiest = takers.reduce((best, index) => (left[index] > left[best] ? index : best));
    left[takers.find((index) => left[index] === seconds) ?? emptiest] -= seconds;
  }
  return goals.map((goal, index) => goal - left[index]);
}
