// Reads the text that a spreadsheet puts on the clipboard.

const CELL = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))([\t\n]|$)/y;

export function isBlock(text) {
  return /[\t\r\n]/.test(text);
}

/** Rows of trimmed cells. A cell with a line break comes in quotation marks, and stays one cell. */
export function pastedRows(text) {
  const lines = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const rows = [[]];
  CELL.lastIndex = 0;
  for (;;) {
    const [, quoted, bare, end] = CELL.exec(lines);
    rows.at(-1).push((bare ?? quoted.replaceAll('""', '"')).trim());
    if (!end) return rows;
    if (end === "\n") rows.push([]);
  }
}

/** Equal for two spellings of a label that differ in capitals, accents, dashes or spaces. */
export function labelKey(label) {
  const plain = label.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ı", "i");
  return plain.replace(/\p{Pd}/gu, "-").replaceAll("’", "'").replace(/\s+/g, " ").trim();
}

export function isTotal(label) {
  return /^(grand |sub-? ?|q[1-4] )?(totals?|sum)( q[1-4])?:?$/i.test(label);
}

/** Such as “Quiz”, “Film” and 3 more. */
export function someOf(labels) {
  const shown = labels.slice(0, 3).map((label) => `“${label.slice(0, 40)}”`);
  return shown.join(", ") + (labels.length > 3 ? ` and ${labels.length - 3} more` : "");
}
