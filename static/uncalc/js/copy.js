// A button with data-copy copies the text of the element that it names.
document.addEventListener("click", ({ target }) => {
  if (!target.dataset?.copy) return;
  getSelection().selectAllChildren(document.getElementById(target.dataset.copy));
  // navigator.clipboard is missing on a laboratory's network without TLS.
  target.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
});
