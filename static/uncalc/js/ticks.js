// A box marked data-tick-all ticks or clears every box of its table.
document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-tick-all]")) return;
  for (const box of target.closest("table").querySelectorAll("tbody input[type=checkbox]:enabled")) box.checked = target.checked;
});
