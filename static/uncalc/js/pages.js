// What every page does.
import { csrfToken, reportFailure, reportSuccess } from "./connection.js";

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.verb !== "get") detail.parameters.csrfmiddlewaretoken = csrfToken();
});
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) reportSuccess();
  else if (detail.xhr.status) reportFailure(detail.xhr.status, detail.xhr.responseText);
});
document.addEventListener("htmx:sendError", () => reportFailure(0));

// A server hangs up on an upload that is too large, and a browser then shows only its own error.
document.addEventListener("change", (event) => {
  const input = event.target;
  if (input.type !== "file") return;
  const size = [...input.files].reduce((sum, file) => sum + file.size, 0), limit = Number(document.body.dataset.uploadLimit);
  input.setCustomValidity(size < limit ? "" : `These come to ${(size / 1e9).toFixed(1)} GB, and the limit for one upload is ${limit / 1e9} GB. Choose fewer at a time.`);
  if (size >= limit && !input.reportValidity()) event.stopPropagation();
}, true);

// A table wider than the screen must be reachable by keyboard to be scrolled.
function markScrolling() {
  for (const box of document.querySelectorAll(".scroll")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
markScrolling();
addEventListener("resize", markScrolling);
document.addEventListener("htmx:afterSettle", markScrolling);

// Sections that were unfolded stay so when the figures in them are replaced.
let unfolded = [];
document.addEventListener("htmx:beforeSwap", () => {
  unfolded = [...document.querySelectorAll("details[id][open]")].map((details) => details.id);
});
document.addEventListener("htmx:afterSwap", () => {
  for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
});
