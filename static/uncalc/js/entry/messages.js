// The message above the grids.
import { element } from "./dom.js";

/** Show a message in place of the last one. With no arguments, remove it. */
export function tell(level, text, details = [], ...more) {
  const holder = document.getElementById("told");
  if (!level) return holder.replaceChildren();
  holder.replaceChildren(element(
    "div",
    { class: `alert alert-${level}`, role: level === "danger" ? "alert" : "status" },
    element("p", { class: "mb-0 fw-semibold" }, text),
    details.length > 0 && element("ul", { class: "mb-0" }, details.map((detail) => element("li", {}, detail))),
    more,
  ));
  holder.scrollIntoView({ block: "nearest" });
}
