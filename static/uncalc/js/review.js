// Selecting rows, asking only what the selected rows raise, and showing that slow work is under way.
const boxes = [...document.querySelectorAll("input[name=ticked]")];

function update() {
  const selected = new Set(boxes.filter((box) => box.checked).map((box) => box.value.split(":")[0]));
  const counter = document.querySelector("[data-count]");
  if (counter) counter.textContent = `${selected.size} of ${boxes.length} selected.`;
  for (const question of document.querySelectorAll("[data-asked-of]")) {
    question.hidden = !question.dataset.askedOf.split(" ").some((key) => selected.has(key));
  }
}
document.addEventListener("change", update);
update();

for (const button of document.querySelectorAll("[data-tick]")) {
  button.addEventListener("click", () => {
    for (const box of boxes) box.checked = Boolean(button.dataset.tick) && box.matches(button.dataset.tick);
    update();
  });
}

// Beginning to answer a serious row selects it.
for (const reason of document.querySelectorAll(".review-line textarea")) {
  const box = reason.closest(".review-line").querySelector("input[name=ticked]");
  let answered = Boolean(reason.value.trim());
  reason.addEventListener("input", () => {
    if (answered === Boolean(reason.value.trim())) return;
    box.checked = answered = !answered;
    update();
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
