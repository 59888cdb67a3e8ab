// The grid of a batch: its analytes by its QC samples.
import { element, keepingFocus, markInvalid } from "../entry/dom.js";
import { cellOf, columnsOf } from "./columns.js";
import { PasteError, paste } from "./pasting.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], Enter: [1, 0] };
const SIGNS = { out: "■ ", in: "✓ " };

export class Grid {
  constructor(table, store, { onEditSample, onRemark, onRefusal }) {
    Object.assign(this, { table, store, onEditSample, onRemark, onRefusal, view: "result" });
    store.addEventListener("batch", () => this.draw());
    store.addEventListener("waiting", () => table.setAttribute("aria-busy", "true"));
    store.addEventListener("feedback", () => this.showFeedback());
    for (const name of ["input", "keydown", "paste", "focusin"]) {
      table.addEventListener(name, (event) => {
        const place = event.target.id.match(/^cell_(\d+)_(-?\d+)$/);
        if (place) this[name](event, Number(place[1]), Number(place[2]));
      });
    }
  }

  inputAt(row, column) {
    return document.getElementById(`cell_${row}_${column}`);
  }

  draw() {
    const { batch } = this.store;
    this.columns = columnsOf(batch, this.view);
    const heading = ({ at, sample, part, label }) =>
      element("th", { scope: "col", class: part },
        part === "parent" ? label : element("button", { type: "button", title: "Change this QC sample", onclick: () => this.onEditSample(at) }, label),
        element("small", {}, part === "parent" ? `for ${sample.code}` : [sample.material !== sample.code && sample.material, `in ${sample.matrix}`].filter(Boolean).join(" · ")));
    const box = (row, column, value, label, more = {}) =>
      element("input", { id: `cell_${row}_${column}`, value: value ?? "", autocomplete: "off", maxlength: 200, "aria-label": label, ...more });
    const line = (analyte, row) =>
      element("tr", {},
        element("th", { scope: "row" }, analyte.added ? box(row, -1, analyte.name, `Analyte ${row + 1}`, { list: "analyte-names", placeholder: "Analyte" }) : analyte.name, element("output")),
        this.columns.map(({ sample, part, label }, column) =>
          element("td", { class: part }, element("div", {},
            box(row, column, cellOf(sample, row)[part], `${analyte.name || `Analyte ${row + 1}`}, ${part === "parent" ? `${label} for ${sample.code}` : label}`),
            part === "result" && element("span")))));
    keepingFocus(() => this.table.replaceChildren(
      element("thead", {}, element("tr", {}, element("th", { scope: "col" }, "Analyte"), this.columns.map(heading))),
      element("tbody", {}, batch.analytes.map(line))));
    if (this.store.feedback) this.showFeedback();
  }

  /** What the server said of a box: {state, text, remark, assigned, units}. */
  answerAt(row, column) {
    const { at, part } = this.columns[column] ?? {};
    const answer = this.store.feedback?.cells?.[at]?.[row] ?? {};
    return answer.state === "problem" && answer.part !== part && part !== "result" ? { ...answer, state: "" } : answer;
  }

  showFeedback() {
    this.table.removeAttribute("aria-busy");
    this.store.batch.analytes.forEach((_, row) => {
      this.table.tBodies[0].rows[row].querySelector("output").textContent = this.store.feedback.analytes?.[row] ?? "";
      this.columns.forEach(({ part }, column) => {
        const input = this.inputAt(row, column);
        const { state = "", text = "", remark = "", assigned = "", units = "" } = this.answerAt(row, column);
        markInvalid(input, state === "problem" && remark);
        if (part === "reference" || part === "units") input.placeholder = part === "units" ? units : assigned;
        if (part !== "result") return;
        input.title = remark;
        input.parentNode.className = state;
        input.nextSibling.textContent = (SIGNS[state] ?? "") + text;
      });
    });
    const place = document.activeElement.id.match(/^cell_(\d+)_(-?\d+)$/);
    if (place) this.onRemark(this.answerAt(Number(place[1]), Number(place[2])));
  }

  /** Go to the next result after the cursor that is in one of these states. */
  goToNext(states) {
    const boxes = [...this.table.querySelectorAll(states.map((state) => `div.${state} > input`).join(","))];
    const after = boxes.find((box) => this.last?.isConnected && this.last.compareDocumentPosition(box) & Node.DOCUMENT_POSITION_FOLLOWING);
    (after ?? boxes[0])?.focus();
  }

  focusin({ target }, row, column) {
    this.last = target;
    target.select();
    this.onRemark(this.answerAt(row, column));
  }

  input({ target }, row, column) {
    if (column < 0) this.store.batch.analytes[row].name = target.value;
    else cellOf(this.columns[column].sample, row)[this.columns[column].part] = target.value;
    this.store.typed();
  }

  keydown(event, row, column) {
    const { key, target } = event;
    if (key === "z" && (event.ctrlKey || event.metaKey) && this.store.past.length) {
      event.preventDefault();
      return this.store.undo();
    }
    if (!MOVES[key] || event.altKey || event.ctrlKey || event.metaKey || (event.shiftKey && key !== "Enter")) return;
    if (column < 0 && (key === "ArrowUp" || key === "ArrowDown")) return;
    if ((key === "ArrowLeft" && target.selectionStart > 0) || (key === "ArrowRight" && target.selectionEnd < target.value.length)) return;
    const [down, across] = event.shiftKey ? [-1, 0] : MOVES[key];
    const next = this.inputAt(row + down, column + across) ?? (key === "Enter" && down > 0 && this.inputAt(0, column + 1));
    event.preventDefault();
    if (next) next.focus();
  }

  paste(event, row, column) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\r\n]/.test(text) || !text.trim()) return;
    event.preventDefault();
    try {
      this.store.change((batch) => paste(batch, this.columns, text, row, column));
      this.onRefusal([]);
    } catch (error) {
      if (!(error instanceof PasteError)) throw error;
      this.onRefusal([`Nothing was pasted. ${error.message}`]);
    }
  }
}
