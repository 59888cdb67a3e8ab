// Dropping files, and the preview's mapping.
const MOST_FILES = 100;

for (const zone of document.querySelectorAll(".drop")) {
  const input = zone.querySelector("input[type=file]");
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
  input.addEventListener("change", () => {
    const most = input.multiple ? MOST_FILES : 1;
    input.setCustomValidity(input.files.length > most ? `The limit is ${most} at a time.` : "");
    input.reportValidity();
  });
}

const isChanged = (control) =>
  control.options ? !control.selectedOptions[0].defaultSelected : control.value !== control.defaultValue;

// A mapping can have thousands of controls, more than the server takes in one form.
for (const form of document.querySelectorAll("[data-changes-only]")) {
  const controls = [...form.querySelectorAll("select, input:not([type=hidden], [form])")];
  const importing = form.querySelector("[value=import]");
  const blocked = importing.disabled;
  form.addEventListener("formdata", ({ formData }) => {
    for (const control of controls) if (!isChanged(control)) formData.delete(control.name);
  });
  form.addEventListener("input", () => {
    const changed = controls.some(isChanged);
    importing.disabled = blocked || changed;
    document.getElementById("unsaved").textContent = changed ? "Update the preview to see your changes." : "";
  });
}

// Names can also be merged into others of the same files.
for (const input of document.querySelectorAll("[data-changes-only] input[list]")) {
  input.list.offered ??= new Set([...input.list.options].map((option) => option.value));
  if (!input.list.offered.has(input.placeholder)) input.list.append(new Option("", input.placeholder));
  input.list.offered.add(input.placeholder);
}

// An upload can take a while, and a second click would send it twice.
for (const form of document.querySelectorAll("[data-slow]")) {
  const spinner = Object.assign(document.createElement("span"), { className: "spinner-border spinner-border-sm me-2" });
  form.addEventListener("submit", (event) => {
    if (spinner.isConnected) event.preventDefault();
    else event.submitter?.prepend(spinner);
  });
  addEventListener("pageshow", () => spinner.remove());
  addEventListener("keydown", ({ key }) => key === "Escape" && spinner.remove());
}
