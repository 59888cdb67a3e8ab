// Entering a batch of QC results.
import { element } from "../entry/dom.js";
import { Grid } from "./grid.js";
import { sampleDialog } from "./samples.js";
import { Store } from "./store.js";

const byId = (id) => document.getElementById(id);
const store = new Store(JSON.parse(byId("batch-data").textContent));
const editSample = sampleDialog(byId("sample"), store);
const details = [...document.querySelectorAll("[data-detail]")];

function showErrors(errors) {
  byId("errors").replaceChildren(...errors.map((error) => element("div", {}, error)));
  byId("errors").hidden = !errors.length;
  if (errors.length) byId("errors").scrollIntoView({ block: "nearest" });
}

const grid = new Grid(byId("grid"), store, {
  onEditSample: editSample,
  onRefusal: showErrors,
  onRemark({ state, remark }) {
    byId("remark").textContent = remark ?? "";
    byId("remark").className = state === "out" || state === "problem" ? "bad" : "muted";
  },
});

function showView(view) {
  grid.view = view;
  for (const each of document.querySelectorAll("[data-view]")) each.setAttribute("aria-pressed", each.dataset.view === view);
  grid.draw();
}

function showBatch() {
  for (const box of details) box.value = store.batch[box.dataset.detail];
  byId("no-samples").hidden = store.batch.samples.length > 0;
}

store.addEventListener("batch", showBatch);
store.addEventListener("waiting", () => (byId("undo").disabled = !store.past.length));
store.addEventListener("feedback", () => {
  const { results = 0, out_of_control: out = 0, problems = 0, lacks_units: lacksUnits, errors = [] } = store.feedback;
  byId("count").textContent = `${results} result${results === 1 ? "" : "s"}`;
  byId("flagged").textContent = [out && `${out} out of control`, problems && `${problems} to put right`].filter(Boolean).join(", ");
  byId("flagged").hidden = !(out || problems);
  if (lacksUnits) byId("units").parentNode.hidden = false;
  if (errors.length) showErrors(errors);
});

for (const box of details) {
  box.addEventListener("input", () => {
    store.batch[box.dataset.detail] = box.value;
    store.typed();
  });
}
for (const each of document.querySelectorAll("[data-view]")) each.addEventListener("click", () => showView(each.dataset.view));
byId("add-sample").addEventListener("click", () => editSample(null));
byId("add-analyte").addEventListener("click", () => {
  store.change((batch) => batch.analytes.push({ name: "", added: true }));
  grid.inputAt(store.batch.analytes.length - 1, -1).focus();
});
byId("undo").addEventListener("click", () => store.undo());
byId("clear").addEventListener("click", () => {
  store.change((batch) => Object.assign(batch, structuredClone(store.page.batch)));
  store.forget();
  byId("restored").hidden = true;
  showErrors([]);
});
byId("flagged").addEventListener("click", () => {
  if (grid.view !== "result") showView("result");
  grid.goToNext(["out", "problem"]);
});
byId("save").addEventListener("click", async ({ target }) => {
  target.disabled = byId("batch").inert = true;
  const answer = await store.save();
  if (answer?.next) return location.assign(answer.next);
  target.disabled = byId("batch").inert = false;
  if (answer) showErrors(["Nothing was saved yet.", ...answer.errors]);
});
addEventListener("beforeunload", (event) => store.atRisk && event.preventDefault());
// Going back must not show a batch that has been saved as if it had not.
addEventListener("pageshow", (event) => event.persisted && location.reload());

byId("restored").hidden = !store.restored;
showBatch();
grid.draw();
store.check();
