// Settings, and the single figures of a series.
import { element, markInvalid, show } from "./dom.js";

export const boxId = (key, series = "") => (series ? `figure-${series}-${key}` : `setting-${key}`);

/** A labelled input for a setting or, given a series' key, for one of its figures. */
export function boxField(store, box, series = "") {
  const id = boxId(box.key, series);
  const texts = () => (series ? store.series(series).figures : store.entry.settings);
  const text = (series ? store.entry.series[series]?.figures : store.entry.settings)?.[box.key] ?? "";
  const size = series ? "-sm" : "";
  const shared = {
    id,
    "data-box": true,
    "aria-describedby": `${id}-fault ${id}-help`,
    class: `form-control form-control${size}`,
    onfocus: ({ target }) => (target.remembered = false),
    oninput: ({ target }) => {
      if (!target.remembered) store.remember();
      target.remembered = true;
      texts()[box.key] = target.value;
      store.changed();
    },
  };
  let input;
  if (box.kind === "choice") {
    const options = box.choices.map(([value, label]) => element("option", { value, selected: value === (text || box.default) }, label));
    input = element("select", { ...shared, class: `form-select form-select${size}` }, options);
  } else if (box.kind === "paragraph") {
    input = element("textarea", { ...shared, rows: 3 }, text);
  } else {
    input = element("input", { ...shared, value: text, placeholder: box.default || null, autocomplete: "off" });
  }
  return element(
    "div",
    { class: `box box-${box.kind}` },
    element("label", { for: id, class: "form-label" }, box.label),
    input,
    element("div", { id: `${id}-fault`, class: "invalid-feedback" }),
    element("div", { id: `${id}-help`, class: "form-text" }, box.help),
  );
}

export function markBoxes(store) {
  const faults = new Map(store.feedback.faults.filter((fault) => fault.key).map((fault) => [boxId(fault.key, fault.series), fault.message]));
  for (const input of document.querySelectorAll("[data-box]")) {
    markInvalid(input, faults.get(input.id));
    document.getElementById(`${input.id}-fault`).textContent = faults.get(input.id) ?? "";
  }
}

/** Keep the page's settings and options drawn, each in its own panel. */
export function drawSettings(store) {
  let edition = 0;
  const draw = () => {
    for (const part of ["settings", "options"]) {
      const boxes = store.feedback.layout[part];
      const holder = document.getElementById(part);
      holder.closest("[data-holder]").hidden = !boxes.length;
      show(holder, [edition, boxes], () => boxes.map((box) => boxField(store, box)));
    }
  };
  store.on("entry", () => { edition += 1; draw(); });
  store.on("feedback", draw);
  draw();
}
