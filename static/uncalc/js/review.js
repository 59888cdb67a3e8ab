// Ticking rows, showing that slow work is under way, and moving a batch along.
const boxes = [...document.querySelectorAll("input[name=ticked]")];

function count() {
  const counter = document.querySelector("[data-count]");
  if (counter) counter.textContent = `${boxes.filter((box) => box.checked).length} ticked`;
}
document.addEventListener("change", count);
count();

for (const button of document.querySelectorAll("[data-tick]")) {
  button.addEventListener("click", () => {
    for (const box of boxes) box.checked = Boolean(button.dataset.tick) && box.matches(button.dataset.tick);
    count();
  });
}

// A second click would be refused as a conflict, and hide that the first one worked.
let sent = false;
document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (sent) return event.preventDefault();
  sent = true;
  const { working } = event.target.dataset;
  if (working && event.submitter) event.submitter.textContent = working;
});
addEventListener("pageshow", (event) => event.persisted && location.reload());

document.querySelector("[data-carry-on]")?.submit();
