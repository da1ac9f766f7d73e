// Works out which cells a block copied from a spreadsheet belongs in.

const same = (a, b) => a.trim().toLowerCase() === b.trim().toLowerCase();

export const MOST_PASTED_CELLS = 100_000;

/** Counted as a rectangle, which is what `placePaste` makes of it. */
export function isTooLarge(text) {
  const lines = text.split(/\r\n|\r|\n/);
  const width = lines.reduce((most, line) => Math.max(most, line.split("\t").length), 0);
  return lines.length * width > MOST_PASTED_CELLS;
}

export function isBlock(text) {
  return /[\t\r\n]/.test(text);
}

/** Pairs such as "5 | 3.75" or "Evening News | 4", side by side as on the paper form. Null if it is not that. */
function byLabel(rows, labels) {
  const body = /^(week|show)s?$/i.test(rows[0][0].trim()) ? rows.slice(1) : rows;
  const values = new Map();
  for (const row of body) {
    if (row.length % 2) return null;
    for (let column = 0; column < row.length; column += 2) {
      if (!row[column].trim() && !row[column + 1].trim()) continue;
      const index = labels.findIndex((label) => same(label, row[column]));
      if (index < 0 || values.has(index)) return null;
      values.set(index, row[column + 1]);
    }
  }
  return values.size ? values : null;
}

/** A map from cell index to text. A plain row or column starts at `start`; a block is read down, then across. */
export function placePaste(text, labels, start) {
  const rows = text
    .replace(/(\r\n|\r|\n)$/, "")
    .split(/\r\n|\r|\n/)
    .map((line) => line.split("\t"));
  const width = Math.max(...rows.map((row) => row.length));
  const columns = Array.from({ length: width }, (_, column) => rows.map((row) => row[column] ?? ""));
  if (rows.length > 1 && width > 1) {
    const labelled = byLabel(rows, labels) ?? (rows.length === 2 ? byLabel(columns, labels) : null);
    if (labelled) return labelled;
  }
  return new Map(columns.flat().map((value, offset) => [start + offset, value]));
}
