// The dialog that adds, changes, moves or removes one of a batch's QC samples.
import { button } from "../entry/dom.js";
import { keyOf } from "./columns.js";

const PARTS = ["kind", "code", "matrix", "material"];

export function sampleDialog(dialog, store) {
  const form = dialog.querySelector("form");
  const boxes = form.elements;
  let position = null;

  function finish(edit) {
    store.change((batch) => {
      edit(batch.samples);
      for (const [at, sample] of batch.samples.entries()) {
        const before = batch.samples[at - 1];
        sample.shares_parent &&= sample.kind === "MIS" && before?.kind === "MIS" && keyOf(before.matrix) === keyOf(sample.matrix);
      }
    });
    dialog.close();
  }

  function followKind() {
    boxes.shares_parent.closest(".form-check").hidden = boxes.kind.value !== "MIS";
  }

  boxes.kind.addEventListener("change", () => {
    if (position === null) boxes.code.value = boxes.kind.selectedOptions[0].dataset.code;
    followKind();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const typed = Object.fromEntries(PARTS.map((part) => [part, boxes[part].value.trim()]));
    typed.shares_parent = boxes.shares_parent.checked;
    finish((samples) => {
      if (position === null) return samples.push({ ...typed, cells: [] });
      const sample = samples[position];
      // The last batch's true values are those of another material. Undo brings them back.
      if (keyOf(sample.material) !== keyOf(typed.material) || sample.kind !== typed.kind) for (const cell of sample.cells) cell.reference = "";
      Object.assign(sample, typed);
    });
  });
  boxes.cancel.addEventListener("click", () => dialog.close());
  boxes.remove.addEventListener("click", () => finish((samples) => samples.splice(position, 1)));
  boxes.left.addEventListener("click", () => finish((samples) => samples.splice(position - 1, 0, ...samples.splice(position, 1))));

  /** Open it for the sample at a position or, with null, for a new one. */
  return (at) => {
    position = at;
    const { samples } = store.batch;
    const sample = samples[at] ?? { kind: "LCS", code: "LCS", matrix: samples.at(-1)?.matrix ?? "", material: "" };
    for (const part of PARTS) boxes[part].value = sample[part];
    boxes.shares_parent.checked = Boolean(sample.shares_parent);
    boxes.remove.hidden = at === null;
    boxes.left.hidden = !at;
    const earlier = at === null ? store.page.other_samples : [];
    dialog.querySelector("#other-samples").hidden = !earlier.length;
    dialog.querySelector("#other-samples .actions").replaceChildren(...earlier.map((each) =>
      button([each.code, each.material, each.matrix].filter(Boolean).join(" · "), () => finish((all) => all.push(withRowsOf(store, each))))));
    followKind();
    dialog.showModal();
  };
}

/** A batch that was kept in the browser may have other rows than the page was given. */
function withRowsOf(store, sample) {
  const given = store.page.batch.analytes.map((each) => each.name);
  return { ...sample, cells: store.batch.analytes.map(({ name }) => ({ ...sample.cells[given.indexOf(name)] })) };
}
