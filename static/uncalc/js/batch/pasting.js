// Putting pasted cells in the grid: by their analytes' names and headings where they have them, else from the cursor.
import { cellOf, keyOf } from "./columns.js";

export class PasteError extends Error {}

const isFigure = (text) => /^[<>≤≥]?\s*[+\-−]?[.,]?\d[\d.,\s]*(e[+-]?\d+)?\s*(%|[a-z]{1,2}|\S+\/\S+|pp[mbt])?$|^(n\.?d\.?|bdl|bql|n\/a|-+)$/i.test(text);
const transposed = (rows) => Array.from({ length: Math.max(...rows.map((row) => row.length)) }, (_, at) => rows.map((row) => row[at] ?? ""));

function cellsOf(text) {
  const rows = text.replace(/(\r\n?|\n)+$/, "").split(/\r\n?|\n/);
  return rows.map((row) => row.split("\t").map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")));
}

/** Change `batch`, or throw a PasteError that says why the cells do not fit. A column of -1 is the analytes'. */
export function paste(batch, columns, text, row, column) {
  const rowOf = (name) => batch.analytes.findIndex((each) => name && [each.name, ...(each.aliases ?? [])].some((known) => keyOf(known) === keyOf(name)));
  // ND among results is a non-detect, even where neodymium is an analyte.
  const named = (cells) => cells.filter((cell) => !isFigure(cell) && rowOf(cell) >= 0).length;
  let rows = cellsOf(text);
  const oneRowTooWide = rows.length === 1 && rows[0].length === batch.analytes.length && column + rows[0].length > columns.length;
  if (oneRowTooWide || named(rows[0]) > Math.max(1, named(rows.map((cells) => cells[0])))) rows = transposed(rows);

  const answersTo = (each, heading) => each.names.some((name) => name && keyOf(name) === keyOf(heading));
  const hasHeadings = rows.length > 1 && !rows[0].some(isFigure) && rows[0].some((cell) => columns.some((each) => answersTo(each, cell)));
  let headings = hasHeadings ? rows.shift() : null;
  const firsts = rows.map((cells) => cells[0]).filter(Boolean);
  const hasNames = column < 0 || named(firsts) > 0 || (columns[column].part !== "units" && rows[0].length > 1 && firsts.length > 0 && !firsts.some(isFigure));
  if (hasNames) rows = rows.filter((cells) => cells.some(Boolean));
  const names = hasNames ? rows.map((cells) => cells.shift()) : null;
  if (hasNames) headings = headings?.slice(1);

  const width = Math.max(0, ...rows.map((cells) => cells.findLastIndex(Boolean) + 1));
  const targets = headings ? byHeadings(columns, headings, rows, width, answersTo) : columns.slice(Math.max(column, 0));
  if (width > targets.length) throw new PasteError(`You pasted ${width} columns, and there is room for ${targets.length} from here. Add the QC samples that are missing, or start further left.`);
  if (!hasNames && row + rows.length > batch.analytes.length) throw new PasteError(`You pasted ${rows.length} rows, and there is room for ${batch.analytes.length - row} from here. Start higher, or copy the analytes' names too.`);
  if (names?.includes("")) throw new PasteError("One of the pasted rows has results but no analyte.");

  const filled = new Set();
  rows.forEach((cells, offset) => {
    let at = hasNames ? rowOf(names[offset]) : row + offset;
    if (at < 0) {
      at = batch.analytes.findIndex((each) => !each.name);
      if (at < 0) at = batch.analytes.length;
      batch.analytes[at] = { name: names[offset], added: true };
    }
    if (filled.has(at)) throw new PasteError(`${names[offset]} is in the pasted rows twice.`);
    filled.add(at);
    cells.slice(0, width).forEach((cell, index) => {
      if (targets[index]) cellOf(targets[index].sample, at)[targets[index].part] = cell;
    });
  });
}

function byHeadings(columns, headings, rows, width, answersTo) {
  const free = [...columns];
  return Array.from({ length: width }, (_, index) => {
    const heading = headings[index] ?? "";
    const exact = free.findIndex((each) => keyOf(each.label) === keyOf(heading));
    const at = exact >= 0 ? exact : free.findIndex((each) => answersTo(each, heading));
    if (at >= 0) return free.splice(at, 1)[0];
    if (!rows.some((cells) => cells[index])) return null;
    throw new PasteError(`The grid has no column for “${heading}”. Add that QC sample, or leave its column out.`);
  });
}
