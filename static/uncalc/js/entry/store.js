// What has been entered. It is copied to the browser's storage at every change, until the server has saved it.
// Nothing is calculated here: `feedback` is the server's answer.
import { post } from "../connection.js";

const PAUSE_MS = 200;
const UNDO_STEPS = 40;

export class Store extends EventTarget {
  constructor(page) {
    super();
    this.page = page;
    Object.assign(this, structuredClone({ entry: page.entry, names: page.names, version: page.version }));
    this.feedback = page.feedback;
    this.unsaved = false;
    this.kept = true;
    this.pending = Promise.resolve();
    this.past = [];
    this.future = [];
    this.asked = 0;
    this.key = `uncalc:${document.body.dataset.user}:${page.storage_key}`;
  }

  /** "entry" follows a change that needs redrawing, "typed" one that does not, "feedback" an answer. */
  on(names, listener) {
    for (const name of names.split(" ")) this.addEventListener(name, listener);
  }

  layoutOf(key) {
    return this.feedback.layout.grids.flatMap((grid) => grid.series).find((series) => series.key === key);
  }

  formOf(series) {
    const chosen = this.entry.series[series.key]?.form;
    return series.forms.find((form) => form.key === chosen) ?? series.forms[0];
  }

  /** A series to write to, created if need be. */
  series(key) {
    return (this.entry.series[key] ??= { form: this.layoutOf(key)?.forms[0].key ?? "", figures: {}, points: [] });
  }

  point(key, row) {
    return this.entry.series[key]?.points[row];
  }

  cell(key, row, column) {
    return this.point(key, row)?.cells[column] ?? "";
  }

  setCell(key, row, column, text) {
    if (this.cell(key, row, column) === text) return;
    const { points } = this.series(key);
    while (points.length <= row) points.push({ cells: [] });
    const point = points[row];
    while (point.cells.length <= column) point.cells.push("");
    point.cells[column] = text;
    // A retyped result is no longer the log's, but it keeps its day and sample until it is cleared.
    Object.assign(point, { date: point.origin?.date ?? point.date ?? "", origin: null });
    if (!point.cells.some(Boolean)) Object.assign(point, { excluded: "", date: "", sample: "" });
  }

  setDate(key, row, date) {
    const point = this.point(key, row);
    if ((point.origin?.date ?? point.date) !== date) Object.assign(point, { date, origin: null });
  }

  /** A change that can be undone, after which everything is redrawn. */
  change(apply) {
    this.remember();
    apply();
    this.changed("entry");
  }

  remember() {
    this.past = [...this.past.slice(-UNDO_STEPS), JSON.stringify(this.entry)];
    this.future = [];
  }

  undo(from = this.past, to = this.future) {
    if (!from.length) return;
    to.push(JSON.stringify(this.entry));
    this.entry = JSON.parse(from.pop());
    this.changed("entry");
  }

  redo() {
    this.undo(this.future, this.past);
  }

  changed(event = "typed") {
    this.unsaved = true;
    this.stale = true;
    try {
      localStorage.setItem(this.key, JSON.stringify({ entry: this.entry, names: this.names, version: this.version }));
      this.kept = true;
    } catch {
      this.kept = false;
    }
    this.asked += 1;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.refresh(), PAUSE_MS);
    this.dispatchEvent(new Event(event));
  }

  async refresh() {
    const asked = ++this.asked;
    const answer = await post(this.page.urls.feedback, { entry: this.entry });
    if (asked !== this.asked || !answer) return;
    const refused = { faults: answer.data.errors?.map((message) => ({ message })), summaries: {}, questions: [], headline: "" };
    this.feedback = answer.status === 200 ? answer.data : { ...this.feedback, ...refused };
    this.stale = false;
    this.dispatchEvent(new Event("feedback"));
  }

  /** Take up what was typed here before and never saved. Says whether there was any. */
  restore() {
    try {
      const kept = JSON.parse(localStorage.getItem(this.key));
      if (!kept) return false;
      Object.assign(this, { entry: kept.entry, names: kept.names, version: kept.version });
    } catch {
      return false;
    }
    this.changed("entry");
    return true;
  }

  forget() {
    this.unsaved = false;
    try {
      localStorage.removeItem(this.key);
    } catch {
      // Nothing was kept.
    }
  }

  async save() {
    await this.pending;
    const body = { entry: this.entry, names: this.names, version: this.version };
    const sent = JSON.stringify(body);
    const answer = await post(this.page.urls.save, body);
    if (answer?.status !== 200) return answer;
    const typedSince = sent !== JSON.stringify({ entry: this.entry, names: this.names, version: this.version });
    this.forget();
    this.version = answer.data.version;
    this.page.urls.save = answer.data.save;
    this.key = `uncalc:${document.body.dataset.user}:${answer.data.storage_key}`;
    if (!typedSince) return answer;
    this.changed();
    return this.save();
  }
}
