// Saving the draft, and what follows when someone else saved first.
import { button, element, markInvalid } from "./dom.js";
import { tell } from "./messages.js";

export function handleSaving(store) {
  let busy = false;
  const discard = () => {
    store.forget();
    location.reload();
  };

  /** Save, and go on to one of the estimate's pages, or to an address. */
  async function save(destination) {
    if (busy) return;
    busy = true;
    const answer = await store.save();
    if (answer?.status === 200) {
      location.assign(answer.data.pages[destination] ?? destination);
      // A download leaves this page where it is.
      store.dispatchEvent(new Event("typed"));
    }
    busy = false;
    if (answer?.status === 409) conflict(answer.data, destination);
    else if (answer?.status === 400) refused(answer.data);
  }

  function refused({ errors, names = {} }) {
    for (const input of document.querySelectorAll("[data-name]")) {
      markInvalid(input, names[input.dataset.name]);
      input.parentNode.querySelector(".invalid-feedback").textContent = names[input.dataset.name] ?? "";
    }
    const first = document.querySelector("[data-name].is-invalid");
    if (first) first.focus();
    else tell("danger", "The draft was not saved. What you typed is still here.", errors);
  }

  function conflict({ errors, differences, more, version, editable }, destination) {
    const overwrite = () => {
      store.version = version;
      save(destination);
    };
    const line = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, { class: "text" }, cell)));
    tell(
      "danger",
      errors[0],
      [],
      differences.length > 0 && element(
        "table",
        { class: "figures mt-2" },
        element("thead", {}, line("th", ["Where you differ", "As saved", "Yours"])),
        element("tbody", {}, differences.map((difference) => line("td", difference))),
      ),
      more > 0 && element("p", {}, `And ${more} more.`),
      element(
        "div",
        { class: "actions mt-2" },
        editable && button("Save mine over it", overwrite),
        button("Discard mine and load it", discard),
      ),
    );
  }

  for (const control of document.querySelectorAll("[data-save]")) {
    control.addEventListener("click", (event) => {
      event.preventDefault();
      save(control.dataset.save || control.href);
    });
  }
  addEventListener("keydown", (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    save("data");
  });
  addEventListener("beforeunload", (event) => store.unsaved && !store.kept && event.preventDefault());
  // The Back button would otherwise bring back a page from before the save.
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  if (store.restore()) {
    tell("info", "This is what you typed here earlier. It has not been saved yet.", [], button("Discard it", discard, { class: "btn btn-sm btn-outline-primary mt-2" }));
  }
}
