// The guided page is redrawn at each change. Keep the person's place in it, and what they are typing.
let kept = null;

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "layout-form") return;
  const typing = document.activeElement.matches("#layout-form input[autocomplete]") && document.activeElement;
  kept = {
    scrolled: document.getElementById("cells").scrollLeft,
    open: document.getElementById("layout-options").open,
    typed: typing && { id: typing.id, value: typing.value },
  };
});

document.addEventListener("htmx:afterSwap", () => {
  if (!kept) return;
  document.getElementById("cells").scrollLeft = kept.scrolled;
  document.getElementById("layout-options").open = kept.open;
  const input = kept.typed && document.getElementById(kept.typed.id);
  if (input) input.value = kept.typed.value;
  kept = null;
});

// Enter in a box shows the rows, and does not leave the page.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("#layout-form input")) return;
  event.preventDefault();
  event.target.dispatchEvent(new Event("change", { bubbles: true }));
});
