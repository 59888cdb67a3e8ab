// The entry page, apart from how its series are drawn.
import { drawSettings } from "./boxes.js";
import { markInvalid } from "./dom.js";
import { upload } from "./placing.js";
import { drawProblems } from "./problems.js";
import { handleSaving } from "./saving.js";
import { Store } from "./store.js";

/** `drawSeries(store, holder)` keeps the series drawn, and returns a function that gives the current grids. */
export function start(drawSeries) {
  const store = new Store(JSON.parse(document.getElementById("page").textContent));
  followNames(store);
  drawSettings(store);
  drawProblems(store, drawSeries(store, document.getElementById("grids")));
  showStatus(store);

  document.getElementById("undo").addEventListener("click", () => store.undo());
  const picker = document.getElementById("upload");
  picker.addEventListener("change", () => {
    const [file] = picker.files;
    if (file) store.pending = store.pending.then(() => upload(store, file)).then(() => (picker.value = ""));
  });
  // After signing in again in another tab, catch up without being asked.
  addEventListener("focus", () => store.stale && store.refresh());
  handleSaving(store);
}

function followNames(store) {
  for (const input of document.querySelectorAll("[data-name]")) {
    const part = input.dataset.name;
    const draw = () => (input.value = store.names[part]);
    input.addEventListener("input", () => {
      store.names[part] = input.value;
      markInvalid(input, false);
      store.changed();
    });
    store.on("entry", draw);
    // A quick hand may have typed here before this script arrived.
    store.names[part] = input.value || store.names[part];
    draw();
  }
}

function showStatus(store) {
  const saved = store.page.version && store.page.feedback.headline;
  const draw = () => {
    const { headline, faults, questions, started } = store.feedback;
    const count = faults.length + questions.length;
    const live = document.getElementById("live");
    live.textContent = headline || (started && count ? "No estimate yet" : "");
    document.getElementById("to-problems").hidden = !count;
    document.getElementById("saved").textContent = [
      headline && saved && headline !== saved && `As saved: ${saved}.`,
      store.unsaved && (store.kept ? "Not saved yet; kept in this browser." : "Not saved, and too large to keep in this browser."),
    ].filter(Boolean).join(" ");
    document.getElementById("undo").disabled = !store.past.length;
    // Figures from before the last keystroke are greyed until the server has answered.
    document.getElementById("entry").classList.toggle("stale", Boolean(store.stale));
  };
  store.on("entry typed feedback", draw);
  draw();
}
