// A spreadsheet's keys and mouse: moving, selecting, typing, clearing, copying and pasting.
import { paste } from "./placing.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };
const clamp = (value, most) => Math.max(0, Math.min(most, value));
const placeOf = (input) => ({ row: +input.dataset.row, at: +input.dataset.at });

export class Cursor {
  constructor(grid) {
    this.grid = grid;
    this.store = grid.store;
    // The selection is the rectangle from the current cell to `corner`.
    this.current = this.corner = null;
    const handlers = {
      focusin: this.enter, input: this.type, keydown: this.press, mousedown: this.grab, mouseover: this.drag,
      paste: this.paste, copy: this.copy, cut: this.cut,
    };
    for (const [name, handler] of Object.entries(handlers)) {
      grid.table.addEventListener(name, (event) => event.target.dataset?.row && handler.call(this, event));
    }
  }

  get place() {
    return this.current && this.current.at < this.grid.columns.length ? this.current : null;
  }

  get range() {
    const [from, to] = [this.place, this.corner ?? this.place];
    const last = this.grid.columns.length - 1;
    return {
      top: Math.min(from.row, to.row), bottom: Math.max(from.row, to.row),
      left: Math.min(from.at, to.at), right: clamp(Math.max(from.at, to.at), last),
    };
  }

  enter({ target }) {
    const place = placeOf(target);
    if (JSON.stringify(place) !== JSON.stringify(this.current)) {
      Object.assign(this, { current: place, corner: null, before: null, caretMoves: false });
    }
    target.select();
    this.paint();
    this.grid.describe();
  }

  type({ target }) {
    const { series, column } = this.grid.columns[this.place.at];
    if (this.before === null) {
      this.before = this.store.cell(series.key, this.place.row, column);
      this.store.remember();
    }
    this.store.setCell(series.key, this.place.row, column, target.value);
    this.extend(null);
    this.store.changed();
  }

  press(event) {
    const { key, shiftKey, target } = event;
    const command = event.ctrlKey || event.metaKey;
    if (event.isComposing || event.altKey) return;
    if (this.caretMoves && ["ArrowLeft", "ArrowRight", "Home", "End"].includes(key)) return;
    const { row, at } = this.place;
    const last = { row: this.grid.rowCount - 1, at: this.grid.columns.length - 1 };
    if (key in MOVES) {
      const from = (shiftKey && this.corner) || this.place;
      const [down, right] = MOVES[key].map((step) => step * (command ? 1e6 : 1));
      const to = { row: clamp(from.row + down, last.row), at: clamp(from.at + right, last.at) };
      if (shiftKey) this.extend(to);
      else this.go(to.row, to.at);
    } else if (key === "Enter") this.go(Math.max(0, row + (shiftKey ? -1 : 1)), at);
    else if (key === "Home") this.go(command ? 0 : row, 0);
    else if (key === "End") this.go(command ? last.row : row, last.at);
    else if (key === "F2") {
      this.caretMoves = true;
      target.setSelectionRange(target.value.length, target.value.length);
    } else if (key === "Escape") this.escape();
    else if ((key === "Delete" || key === "Backspace") && this.corner) this.clear();
    else if (command && ["z", "y"].includes(key.toLowerCase())) {
      this.before = null;
      if (shiftKey || key === "y") this.store.redo();
      else this.store.undo();
    } else return;
    event.preventDefault();
  }

  /** Take back what was just typed or, if nothing was, leave the grid. */
  escape() {
    if (this.before === null) return this.grid.tools.focus();
    this.before = null;
    this.store.undo();
    document.activeElement.select();
  }

  go(row, at) {
    const input = this.grid.input(row, at);
    this.extend(null);
    input.focus();
    input.select();
  }

  extend(corner) {
    this.corner = corner && (corner.row !== this.place.row || corner.at !== this.place.at) ? corner : null;
    this.paint();
  }

  grab(event) {
    if (event.button) return;
    if (event.target === document.activeElement) {
      this.caretMoves = true;
      return this.extend(null);
    }
    event.preventDefault();
    const place = placeOf(event.target);
    if (event.shiftKey && this.grid.table.contains(document.activeElement) && this.place) this.extend(place);
    else this.go(place.row, place.at);
  }

  drag(event) {
    if (event.buttons === 1 && document.activeElement.dataset.row && this.place) this.extend(placeOf(event.target));
  }

  paint() {
    const range = this.place && this.corner && this.range;
    if (!range && !this.painted) return;
    this.painted = Boolean(range);
    for (const input of this.grid.table.querySelectorAll("input[data-row]")) {
      const { row, at } = placeOf(input);
      const within = range && row >= range.top && row <= range.bottom && at >= range.left && at <= range.right;
      input.classList.toggle("selected", Boolean(within));
    }
  }

  /** The selection as rows of [series, row, column]. */
  cells() {
    const { top, bottom, left, right } = this.range;
    const columns = this.grid.columns.slice(left, right + 1);
    return Array.from({ length: bottom - top + 1 }, (_, offset) => columns.map(({ series, column }) => [series.key, top + offset, column]));
  }

  clear() {
    this.store.change(() => this.cells().flat().forEach((cell) => this.store.setCell(...cell, "")));
  }

  copy(event) {
    if (!this.corner) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", this.cells().map((row) => row.map((cell) => this.store.cell(...cell)).join("\t")).join("\n"));
  }

  cut(event) {
    this.copy(event);
    if (this.corner) this.clear();
  }

  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    this.before = null;
    const { top, left } = this.range;
    this.store.pending = this.store.pending.then(() => paste(this.grid, top, left, text));
  }
}
