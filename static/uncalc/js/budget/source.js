// One source: a line that sums it up, which opens to its figures.
import { boxField, boxId } from "../entry/boxes.js";
import { button, element, show } from "../entry/dom.js";
import { Grid } from "../entry/grid.js";
import { paste } from "../entry/placing.js";
import { distributionField } from "./distributions.js";
import { calibrationPlots } from "./plots.js";

export const sampleKey = (key) => `${key}-sample`;

// These follow the figures and the rows.
const PARTICULARS = ["type", "degrees_of_freedom", "sensitivity", "use", "origin"];
const WIDE = ["description", "origin"];

export class SourceCard {
  constructor(store, key, remove) {
    Object.assign(this, { store, key, remove, edition: 0, grid: null });
    this.head = element("summary", { id: `series-${key}` });
    [this.figures, this.particulars] = [0, 1].map(() => element("div", { class: "source-boxes" }));
    [this.rows, this.plots, this.notices] = [0, 1, 2].map(() => element("div"));
    this.offers = element("div", { class: "actions source-offers" });
    const data = element("div", { class: "source-data" }, this.rows, this.plots);
    this.node = element("details", { class: "source" }, this.head, element("div", { class: "source-body" }, this.figures, data, this.notices, this.offers, this.particulars));
    this.rows.addEventListener("paste", (event) => this.pasteWithoutHeadings(event), { capture: true });
  }

  get hasFaults() {
    return this.store.feedback.faults.some(({ series }) => series === this.key || series === sampleKey(this.key));
  }

  /** Open the card at its name. */
  start() {
    this.node.open = true;
    document.getElementById(boxId("name", this.key)).focus();
  }

  draw(number, forms) {
    const { store, key } = this;
    const chosen = store.formOf({ key, forms });
    // The server's own form for this source may have more boxes, as for weights of one's own.
    const form = store.layoutOf(key)?.forms.find((each) => each.key === chosen.key) ?? chosen;
    const { name, description } = store.entry.series[key].figures;
    const summary = store.feedback.summaries[key];
    this.title = name?.trim() || `Source ${number}`;

    const warned = summary?.notices.some(({ level }) => level === "warning");
    const tag = this.hasFaults ? ["bad", "To correct"] : warned && ["caution", "Warning"];
    show(this.head, [this.title, description, form.label, summary?.brief, tag], () => [element(
      "span",
      { class: "source-line" },
      element("span", { class: "source-name" }, this.title, " ", element("span", { class: "source-remark" }, description || form.label)),
      tag && element("span", { class: `tag ${tag[0]}` }, tag[1]),
      element("span", { class: "source-brief" }, summary?.brief),
    )]);

    const fields = (last) => form.figures.filter((box) => PARTICULARS.includes(box.key) === last).sort(distributionLast).map((box) => this.field(box));
    show(this.figures, [this.edition, form], () => {
      const [nameField, descriptionField, ...others] = fields(false);
      return [nameField, descriptionField, this.formChoice(forms, form), ...others];
    });
    show(this.particulars, [this.edition, form], () => [
      ...fields(true),
      element("div", { class: "source-remove" }, button("Remove this source", () => this.remove(key, this.title), { id: `remove-${key}`, class: "btn btn-sm btn-outline-danger" })),
    ]);
    this.drawRows(form);
    show(this.plots, summary?.plot ?? null, () => (summary?.plot ? calibrationPlots(summary.plot) : []));
    show(this.notices, summary?.notices ?? [], () => (summary?.notices ?? []).map(({ level, message }) => element("p", { class: `notice ${level}` }, message)));
    show(this.offers, summary?.offers ?? [], () => (summary?.offers ?? []).map(({ label, figures }) => button(label, () => this.accept(figures))));
  }

  /** Take up an offer of another fit or weighting, and move to the choice that it changed. */
  accept(figures) {
    this.store.change(() => Object.assign(this.store.series(this.key).figures, figures));
    document.getElementById(boxId(Object.keys(figures)[0], this.key)).focus();
  }

  field(box) {
    const field = (box.key === "distribution" ? distributionField : boxField)(this.store, box, this.key);
    field.classList.toggle("wide", WIDE.includes(box.key));
    return field;
  }

  formChoice(forms, chosen) {
    const id = `form-${this.key}`;
    const onchange = ({ target }) => this.store.change(() => (this.store.series(this.key).form = target.value));
    return element(
      "div",
      { class: "box wide" },
      element("label", { for: id, class: "form-label" }, "Stated as"),
      element(
        "select",
        { id, class: "form-select form-select-sm", "aria-describedby": `${id}-help`, onchange },
        forms.map((form) => element("option", { value: form.key, selected: form.key === chosen.key }, form.label)),
      ),
      element("div", { id: `${id}-help`, class: "form-text" }, chosen.help),
    );
  }

  /** The grid appears once the server's layout has it. It outlives a renaming, which keeps the cursor. */
  drawRows(form) {
    const layout = form.columns.length > 0 && this.store.feedback.layout.grids.slice(1).find(({ series }) => series[0].key === this.key);
    const shape = layout && JSON.stringify([form.key, form.columns.length, layout.series.length]);
    if (shape !== this.shape) {
      this.shape = shape;
      this.grid = layout ? new Grid(this.store, layout, { compact: true }) : null;
      this.rows.replaceChildren(...(this.grid ? [this.grid.node] : []));
    } else if (this.grid && (this.drawnEdition !== this.edition || layout.title !== this.grid.layout.title)) {
      this.grid.layout = layout;
      this.grid.draw();
    } else this.grid?.mark();
    this.drawnEdition = this.edition;
  }

  /** These grids hold only numbers, so a first line whose cells all start with a word is headings. */
  pasteWithoutHeadings(event) {
    const [, first, rest] = event.clipboardData.getData("text/plain").match(/^([^\r\n]+)\r?\n(.*\S.*)$/s) ?? [];
    const cells = first?.split("\t").map((cell) => cell.trim()).filter(Boolean);
    if (!event.target.dataset.row || !cells?.length || !cells.every((cell) => /^\p{L}/u.test(cell))) return;
    if (cells.some((cell) => /^(nd|n\.d\.|bdl|n\/?a)$/i.test(cell))) return;
    event.preventDefault();
    event.stopPropagation();
    const { grid, store } = this;
    const { top, left } = grid.cursor.range;
    store.pending = store.pending.then(() => paste(grid, top, left, rest));
  }
}

const distributionLast = (a, b) => (a.key === "distribution") - (b.key === "distribution");
