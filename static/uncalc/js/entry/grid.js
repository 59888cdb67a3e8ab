// One grid of series side by side: drawing it, and marking what the server says about it.
import { boxField } from "./boxes.js";
import { Cursor } from "./cursor.js";
import { button, element, keepingFocus, markInvalid, show } from "./dom.js";
import { askReason } from "./exclusion.js";

const PAGE_ROWS = 200;
const ADDED_ROWS = 10;

export const cellId = (series, row, column) => `cell-${series}-${row}-${column}`;

export class Grid {
  /** `compact` leaves out the heading, the choice of form and the figures, for an editor that draws its own. */
  constructor(store, layout, { compact = false } = {}) {
    Object.assign(this, { store, layout, compact, firstRow: 0, wantedRows: layout.rows, opened: new Set() });
    this.table = element("table", { class: "sheet", "aria-label": layout.title });
    this.tools = element("div", { class: "actions grid-tools", tabindex: -1 });
    this.remark = element("p", { class: "cell-remark", "aria-live": "polite" });
    this.node = element(
      compact ? "div" : "section",
      { class: compact ? null : "panel" },
      !compact && element("div", { class: "grid-head" }, element("h2", {}, layout.title), layout.help && element("p", { class: "muted" }, layout.help)),
      element("div", { class: "sheet-frame" }, this.table),
      this.remark,
      this.tools,
    );
    this.cursor = new Cursor(this);
    this.draw();
  }

  get shown() {
    const used = ({ key }) => this.opened.has(key) || key in this.store.entry.series;
    return this.layout.series.filter((series) => !series.optional || used(series));
  }

  get rowCount() {
    if (!this.columns.length) return 0;
    const lengths = this.columns.map(({ series }) => this.store.entry.series[series.key]?.points.length ?? 0);
    return Math.max(this.wantedRows, ...lengths);
  }

  draw() {
    const { store, shown } = this;
    this.columns = shown.flatMap((series) => store.formOf(series).columns.map((box, column) => ({ series, box, column })));
    if (this.firstRow >= this.rowCount) this.firstRow = 0;
    const count = Math.min(PAGE_ROWS, this.rowCount - this.firstRow);
    const rows = Array.from({ length: count }, (_, offset) => this.row(this.firstRow + offset, offset ? 0 : count));
    this.foot = element("tfoot");
    keepingFocus(() => this.table.replaceChildren(this.head(), element("tbody", {}, rows), this.foot));
    this.mark();
  }

  width(series) {
    return this.store.formOf(series).columns.length || 1;
  }

  head() {
    const { store, shown } = this;
    const line = (attributes, cells) => element("tr", attributes, element("td", { class: "corner" }), cells);
    const titles = shown.map((series) => element(
      "th",
      { scope: "colgroup", colspan: this.width(series), id: `series-${series.key}`, tabindex: -1, title: series.help || null },
      element("span", { class: "series-title" }, series.title),
      element("span", { class: "series-name" }, series.name),
    ));
    const controls = shown.map((series) => element(
      "td",
      { colspan: this.width(series) },
      series.forms.length > 1 && this.formChoice(series),
      store.formOf(series).figures.map((box) => boxField(store, box, series.key)),
    ));
    const labels = shown.flatMap((series) => {
      const { columns } = store.formOf(series);
      return columns.length ? columns.map((box) => element("th", { scope: "col", title: box.help || null }, box.label)) : [element("td")];
    });
    return element(
      "thead",
      {},
      !this.compact && line({ class: "titles" }, titles),
      !this.compact && controls.some((cell) => cell.childElementCount) && line({ class: "controls" }, controls),
      this.columns.length > 0 && line({ class: "labels" }, labels),
    );
  }

  formChoice(series) {
    const { store } = this;
    const onchange = ({ target }) => store.change(() => (store.series(series.key).form = target.value));
    return element(
      "select",
      { id: `form-${series.key}`, class: "form-select form-select-sm", "aria-label": `${series.title} is given as`, onchange },
      series.forms.map((form) => element("option", { value: form.key, selected: form === store.formOf(series) }, form.label)),
    );
  }

  /** A series with no columns has one tall cell, which starts in the row that is given `span`. */
  row(row, span) {
    const cells = this.shown.flatMap((series) => {
      const { columns, help } = this.store.formOf(series);
      if (!columns.length) return span ? [element("td", { rowspan: span, class: "no-rows" }, help)] : [];
      return columns.map((box, column) => element("td", { class: column ? null : "first" }, element("input", {
        id: cellId(series.key, row, column),
        class: box.kind === "number" ? null : "words",
        value: this.store.cell(series.key, row, column),
        "aria-label": `${series.title}${columns.length > 1 ? ` ${box.label}` : ""}, row ${row + 1}`,
        "data-row": row,
        "data-at": this.columns.findIndex((each) => each.series === series && each.column === column),
        autocomplete: "off",
        spellcheck: "false",
        enterkeyhint: "next",
      })));
    });
    return element("tr", {}, element("th", { scope: "row" }, row + 1), cells);
  }

  /** The input of a cell, after turning to its rows and adding rows as needed. */
  input(row, at) {
    const { series, column } = this.columns[at];
    const find = () => document.getElementById(cellId(series.key, row, column));
    if (!find()) {
      this.wantedRows = Math.max(this.wantedRows, row + 1);
      this.firstRow = row - (row % PAGE_ROWS);
      this.draw();
    }
    return find();
  }

  /** What there is to say about a cell, and the class that shows it. */
  state(row, at) {
    const { series, column } = this.columns[at];
    const point = this.store.point(series.key, row);
    if (point?.excluded) return ["excluded", `Excluded: ${point.excluded}`];
    const fault = this.faults.get(cellId(series.key, row, column)) ?? this.faults.get(cellId(series.key, row, null));
    if (fault) return ["is-invalid", fault];
    const flag = this.store.feedback.summaries[series.key]?.flags[row];
    return flag ? ["flagged", flag] : ["", ""];
  }

  mark() {
    const { faults, summaries } = this.store.feedback;
    this.faults = new Map(faults.map((fault) => [cellId(fault.series, fault.row, fault.column), fault.message]));
    for (const input of this.table.querySelectorAll("input[data-row]")) {
      const [kind, text] = this.state(+input.dataset.row, +input.dataset.at);
      markInvalid(input, kind === "is-invalid");
      for (const name of ["excluded", "flagged"]) input.classList.toggle(name, kind === name);
      if (text) input.title = text;
      else input.removeAttribute("title");
    }
    const figures = this.shown.map((series) => summaries[series.key]?.figures ?? {});
    show(this.foot, figures, () => [...new Set(figures.flatMap(Object.keys))].map((label) => element(
      "tr",
      {},
      element("th", { scope: "row" }, label),
      this.shown.map((series, at) => element("td", { colspan: this.width(series), "data-summary": `${series.key} ${label}` }, figures[at][label])),
    )));
    this.cursor.paint();
    this.describe();
  }

  /** The line about the current cell, and the buttons, which depend on it. */
  describe() {
    const place = this.cursor.place;
    const series = place && this.columns[place.at].series;
    const point = place && this.store.point(series.key, place.row);
    const [kind, text] = place ? this.state(place.row, place.at) : [];
    const help = place && (this.columns[place.at].box.help || this.store.formOf(series).help || series.help);
    const filled = Boolean(point?.cells.some(Boolean));
    const labels = point ? [point.sample, !point.origin && point.date].filter(Boolean) : [];
    show(this.remark, [place, kind, text, help, point?.origin, labels], () => !place ? [] : [
      element("strong", {}, `${[series.title, `row ${place.row + 1}`, ...labels].join(", ")}. `),
      element("span", { class: kind }, text || help, " "),
      point?.origin && this.origin(point.origin),
    ]);
    const hidden = this.layout.series.filter((each) => !this.shown.includes(each));
    const dated = filled && !point.origin && point.date ? [place, point.date] : null;
    const { rowCount, firstRow } = this;
    const id = (name) => ({ id: `${name}-${this.layout.series[0].key}` });
    const redrawing = (apply) => () => { apply(); this.draw(); };
    show(this.tools, [hidden, filled, Boolean(point?.excluded), rowCount, firstRow, dated?.[0]], () => [
      rowCount > 0 && button(`Add ${ADDED_ROWS} rows`, () => {
        this.wantedRows = rowCount + ADDED_ROWS;
        this.input(rowCount, this.cursor.place?.at ?? 0).focus();
      }, id("more")),
      ...hidden.map((each) => button(`Add ${each.name.toLowerCase() || each.title}`, redrawing(() => this.opened.add(each.key)))),
      rowCount > 0 && button(point?.excluded ? "Put this result back" : "Exclude this result…", () => this.toggleExclusion(), { ...id("exclude"), disabled: !filled }),
      dated && this.dateBox(series, place.row, point.date),
      rowCount > PAGE_ROWS && element(
        "span",
        { class: "actions ms-auto" },
        button("Earlier rows", redrawing(() => (this.firstRow -= PAGE_ROWS)), { ...id("earlier"), disabled: !firstRow }),
        `Rows ${firstRow + 1} to ${Math.min(firstRow + PAGE_ROWS, rowCount)} of ${rowCount}`,
        button("Later rows", redrawing(() => (this.firstRow += PAGE_ROWS)), { ...id("later"), disabled: firstRow + PAGE_ROWS >= rowCount }),
      ),
    ]);
  }

  /** A pasted date can be corrected. One from the log is corrected there. */
  dateBox(series, row, date) {
    const onchange = ({ target }) => {
      if (!target.validity.valid || !target.value) return;
      this.store.remember();
      this.store.setDate(series.key, row, target.value);
      this.store.changed();
    };
    const input = element("input", { type: "date", class: "form-control form-control-sm", value: date, min: "1900-01-01", max: "2199-12-31", onchange });
    return element("label", { class: "point-date" }, "Analysed", input);
  }

  origin({ result, place, date }) {
    const href = this.store.page.urls.origin.replace("/0/", `/${result}/`);
    return element("a", { href, target: "_blank" }, `From ${place}${date ? `, ${date}` : ""}`);
  }

  async toggleExclusion() {
    const { row, at } = this.cursor.place;
    const { series } = this.columns[at];
    const point = this.store.point(series.key, row);
    const reason = point.excluded ? "" : await askReason(`${series.title}, row ${row + 1} (${point.cells.filter(Boolean).join(", ")})`);
    if (reason !== null) this.store.change(() => (point.excluded = reason));
    this.input(row, at).focus();
  }
}

/** Keep a grid in `holder` for each of the layout's. Returns a function that gives the current ones. */
export function drawGrids(store, holder) {
  let grids = [];
  const follow = () => {
    const before = new Map(grids.map((grid) => [JSON.stringify(grid.layout), grid]));
    const { grids: layouts } = store.feedback.layout;
    grids = layouts.map((layout) => before.get(JSON.stringify(layout)) ?? new Grid(store, layout));
    show(holder, layouts, () => grids.map((grid) => grid.node));
  };
  store.on("feedback", () => { follow(); grids.forEach((grid) => grid.mark()); });
  store.on("entry", () => grids.forEach((grid) => grid.draw()));
  follow();
  return () => grids;
}
