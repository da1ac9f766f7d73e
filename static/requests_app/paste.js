// Works out which cells of a goal grid a block copied from a spreadsheet belongs in.

import { isTotal, labelKey, pastedRows, someOf } from "../js/clipboard.js";
import { readNumber } from "./numbers.js";

export const MOST_PASTED_CELLS = 100_000;

const HEADINGS = { week: /^(weeks?|wk)( no\.?| #)?$/i, show: /^(shows?|program(me)?s?)( name| no\.?| #)?$/i };
const UNITS = { percent: /^(%|percent|share|% of ads)$/i, units: /^(number( of ads)?|ads|spots|units)$/i };

const kindOf = (cell) => Object.keys(HEADINGS).find((kind) => HEADINGS[kind].test(cell));
const unitOf = (cell) => Object.keys(UNITS).find((unit) => UNITS[unit].test(cell));
/** A number, a dash, or the letter that closes a cell. */
const isGoal = (cell) => /^([-–—]|[a-z])?$/i.test(cell) || !Number.isNaN(readNumber(cell));
const mostly = (cells, test) => 2 * cells.filter(test).length > cells.length;
const widthOf = (rows) => rows.reduce((most, row) => Math.max(most, row.length), 0);
const transposed = (rows) => Array.from({ length: widthOf(rows) }, (_, column) => rows.map((row) => row[column] ?? ""));

/** Counted as a rectangle, which is what `placePaste` makes of it. */
export function isTooLarge(text) {
  const rows = text.split(/\r\n|\r|\n/).map((line) => line.split("\t"));
  return rows.length * widthOf(rows) > MOST_PASTED_CELLS;
}

/**
 * `values` maps a cell's index to its text, `unit` is the one that a heading names, and `notes` say what was left out.
 * Goals that have labels go to their own cells. Others start at `start`, and a block of them is read down, then across.
 */
export function placePaste(text, { kind, labels, start }) {
  const grid = new Labels(kind, labels);
  const rows = pastedRows(text);
  const down = labelledGoals(rows, grid);
  const across = rows.filter((row) => row.some(Boolean)).length === 2 ? labelledGoals(transposed(rows), grid) : null;
  const found = (across?.matches ?? -1) > (down?.matches ?? -1) ? across : down;
  return found ? byLabel(found, grid) : inOrder(rows, grid, start);
}

class Labels {
  constructor(kind, labels) {
    this.kind = kind;
    this.count = labels.length;
    this.indexes = new Map(labels.map((label, index) => [labelKey(label), index]));
  }

  /** By name, or else by number: the paper's form numbers its shows. */
  indexOf(label) {
    const key = labelKey(label);
    const number = Number(/^(?:(?:week|wk|w|show)\.? ?)?(\d+)$/.exec(key)?.[1]);
    return this.indexes.get(key) ?? (number >= 1 && number <= this.count ? number - 1 : undefined);
  }

  has(label) {
    return this.indexOf(label) !== undefined;
  }

  isTotal(label) {
    return isTotal(label) && !this.has(label);
  }

  /** Whether a column holds labels. Words are. Numbers are if they rise down it, or are all different weeks. */
  fills(column, { isExpected }) {
    const cells = column.filter((cell) => cell && !this.isTotal(cell));
    if (mostly(cells, (cell) => !isGoal(cell))) return true;
    const numbers = cells.filter((cell) => /^\d+$/.test(cell)).map(Number);
    if (numbers.length < (isExpected ? 1 : 2) || cells.some((cell) => isGoal(cell) && !/^\d+$/.test(cell))) return false;
    const rises = numbers.every((number, at) => !at || number > numbers[at - 1]);
    const areWeeks = this.kind === "week" && new Set(numbers).size === numbers.length && cells.every((cell) => this.has(cell));
    return (rises && (isExpected || cells.some((cell) => this.has(cell)))) || areWeeks;
  }
}

/** The [label, goal] pairs of columns that stand side by side, as on the paper's form. Null if it has no labels. */
function labelledGoals(rows, grid) {
  const isHeading = (row) => row.some((cell) => kindOf(cell) && !grid.has(cell));
  const top = rows.findIndex((row) => isHeading(row) && row.some((cell) => kindOf(cell) === grid.kind));
  if (top < 0 && rows.some(isHeading) && widthOf(rows) > 1) return { pairs: [], matches: 0, isOtherGrid: true };
  const heading = rows[top] ?? [];
  const end = rows.findIndex((row, at) => at > top && isHeading(row) && !row.some((cell) => kindOf(cell) === grid.kind));
  const body = rows.slice(top + 1, end < 0 ? undefined : end).filter((row) => row.some(Boolean) && !isHeading(row));
  const columns = transposed(body.filter((row) => !row.some(unitOf) || grid.has(row[0])));
  const holdsGoals = columns.map((column) => !mostly(column.filter(Boolean), (cell) => !isGoal(cell)));
  const pairs = [];
  let spare = 0;
  for (let at = 0; at < columns.length; at++) {
    if (!columns[at].some(Boolean)) continue;
    const isLabels = top >= 0 && heading[at] ? kindOf(heading[at]) : grid.fills(columns[at], { isExpected: pairs.length > 0 });
    // A column of dates or times may stand between the labels and the goals.
    const goals = isLabels ? holdsGoals.indexOf(true, at + 1) : -1;
    if (goals > 0) {
      columns[at].forEach((label, row) => pairs.push([label, columns[goals][row]]));
      at = goals;
    } else if (pairs.length) spare += 1;
    else return null;
  }
  const isNamed = top >= 0 || pairs.some(([label]) => !isGoal(label));
  if (!pairs.length || (spare && !isNamed)) return null;
  const matches = pairs.filter(([label]) => grid.has(label)).length + (top >= 0 ? 0.5 : 0);
  return { pairs, matches, spare, unit: (top < 0 ? rows[0] : heading).map(unitOf).find(Boolean) };
}

function byLabel({ pairs, spare, unit, isOtherGrid }, grid) {
  if (isOtherGrid) return { values: new Map(), notes: [`The block is not one of ${grid.kind}s.`] };
  const values = new Map();
  const [unknown, unlabelled, repeated] = [[], [], []];
  let isNumbered = false;
  for (const [label, goal] of pairs) {
    const index = grid.indexOf(label);
    if (index === undefined) {
      if (goal && !grid.isTotal(label)) (label ? unknown : unlabelled).push(label || goal);
    } else if (!values.get(index)) {
      values.set(index, goal);
      isNumbered ||= grid.kind === "show" && !grid.indexes.has(labelKey(label));
    } else if (goal && goal !== values.get(index)) repeated.push(label);
  }
  const notes = [
    unknown.length && `Left out, since the season has no such ${grid.kind}: ${someOf(unknown)}.`,
    unlabelled.length && `Left out, with no ${grid.kind} beside it: ${someOf(unlabelled)}.`,
    repeated.length && `Given twice, and the first was kept: ${someOf(repeated)}.`,
    spare && `Columns left out: ${spare}.`,
    isNumbered && "Numbered shows were taken in the order of this list.",
  ];
  return { values, unit, notes: notes.filter(Boolean) };
}

function inOrder(rows, grid, start) {
  const hasHeading = rows.length > 1 && rows[0].some(Boolean) && rows[0].every((cell) => !cell || !isGoal(cell));
  const goals = transposed(rows.slice(hasHeading ? 1 : 0).filter((row) => !row.some(isTotal))).flat();
  const room = grid.count - start;
  const lost = goals.slice(room).filter(Boolean).length;
  return {
    values: new Map(goals.slice(0, room).map((goal, offset) => [start + offset, goal])),
    unit: hasHeading ? rows[0].map(unitOf).find(Boolean) : undefined,
    notes: lost ? [`${lost.toLocaleString("en")} more did not fit after the last ${grid.kind}.`] : [],
  };
}
