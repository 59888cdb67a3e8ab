// Entries that were typed here and never saved, on an estimate that is no longer a draft.
import { button, element } from "./dom.js";

const holder = document.getElementById("leftovers");
const key = `uncalc:${document.body.dataset.user}:${holder.dataset.key}`;
const kept = JSON.parse(localStorage.getItem(key));

if (kept) {
  const lines = (points) => points.map(({ cells }) => cells.join("\t"));
  const text = Object.entries(kept.entry.series).flatMap(([name, { figures, points }]) => [name, ...Object.entries(figures).map((pair) => pair.join("\t")), ...lines(points), ""]);
  holder.append(element(
    "div",
    { class: "alert alert-warning" },
    element("p", {}, "You typed changes here that were never saved, and this estimate can no longer be edited. They are not part of it. Copy what you need."),
    element("textarea", { class: "form-control mb-2", rows: 6, readonly: true, "aria-label": "Your unsaved entries" }, text.join("\n")),
    button("Discard them", () => { localStorage.removeItem(key); holder.replaceChildren(); }),
  ));
}
