// The choice of a tolerance's distribution, each with its shape and when it applies.
import { boxId } from "../entry/boxes.js";
import { element } from "../entry/dom.js";
import { shape } from "./plots.js";

const EXPLAINED = {
  rectangular: ["M4 24V10H56V24", "You know only the limits, as from a specification. The usual choice. Divides by √3."],
  triangular: ["M4 24L30 2L56 24", "Values near the middle are likelier than near the limits. Divides by √6."],
  normal: ["M4 24C22 24 22 2 30 2S38 24 56 24", "The ± is three standard deviations (99.7 %). Divides by 3. For 95 %, state a ± with its k."],
  "u-shaped": ["M4 24V2C7 18 14 19 30 19S53 18 56 2V24", "It swings between the limits, as a thermostat does. Divides by √2."],
};

export function distributionField(store, box, key) {
  const name = boxId(box.key, key);
  const chosen = store.entry.series[key].figures[box.key] || box.choices[0][0];
  const onchange = ({ target }) => {
    store.remember();
    store.series(key).figures[box.key] = target.value;
    store.changed();
  };
  return element(
    "fieldset",
    { class: "distributions", id: name, tabindex: -1 },
    element("legend", { class: "form-label" }, box.label),
    element("div", {}, box.choices.map(([value, label]) => element(
      "label",
      {},
      element("input", { type: "radio", class: "form-check-input", name, id: `${name}-${value}`, value, checked: value === chosen, onchange }),
      element("strong", {}, label),
      shape("svg", { viewBox: "0 0 60 26", "aria-hidden": true }, shape("path", { d: EXPLAINED[value][0] })),
      element("span", { class: "form-text" }, EXPLAINED[value][1]),
    ))),
  );
}
