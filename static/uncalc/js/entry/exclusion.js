// Asking why a result is excluded.

/** Resolves to the reason, or to null if the person thinks better of it. */
export function askReason(what) {
  const dialog = document.getElementById("exclusion");
  const reason = dialog.querySelector("input");
  dialog.querySelector("[data-what]").textContent = what;
  reason.value = dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "exclude" ? reason.value.trim() : null), { once: true });
  });
}
