// The entry page of a bottom-up budget: a card for each source, and the correlations.
import { button, element, show } from "../entry/dom.js";
import { Grid } from "../entry/grid.js";
import { tell } from "../entry/messages.js";
import { start } from "../entry/start.js";
import { SourceCard, sampleKey } from "./source.js";

const isSource = (key) => /^s\d{1,9}$/.test(key);

function drawBudget(store, holder) {
  const cards = new Map();
  const keys = () => Object.keys(store.entry.series).filter(isSource);
  // One source carries the forms of all, so a new one need not wait for the server.
  const forms = () => store.feedback.layout.grids.flatMap((grid) => grid.series).find((series) => series.forms.length > 1).forms;

  const add = (form) => {
    const key = `s${Math.max(0, ...keys().map((each) => +each.slice(1))) + 1}`;
    for (const card of cards.values()) card.node.open &&= card.hasFaults;
    store.change(() => (store.entry.series[key] = { form: form.key, figures: {}, points: [] }));
    cards.get(key).start();
  };
  const remove = (key, title) => {
    store.change(() => [key, sampleKey(key)].forEach((each) => delete store.entry.series[each]));
    tell("info", `Removed ${title}. Undo brings it back.`);
    document.getElementById("undo").focus();
  };

  const list = element("div", { class: "sources" });
  const correlations = new Grid(store, store.feedback.layout.grids.at(-1), { compact: true });
  holder.append(
    element(
      "section",
      { class: "panel" },
      element("h2", {}, "Sources of uncertainty"),
      list,
      element("h3", { id: "add-source" }, "Add a source, in the way that you have it"),
      element("div", { class: "actions", role: "group", "aria-labelledby": "add-source" }, forms().map((form) => button(form.label, () => add(form), { title: form.help }))),
    ),
    element(
      "details",
      { class: "panel", open: "correlations" in store.entry.series },
      element("summary", { id: "series-correlations" }, "Correlations"),
      element("p", { class: "muted" }, "Only for sources that err together, such as two weighings on one balance. Most budgets have none."),
      correlations.node,
    ),
  );

  const follow = () => {
    const now = keys();
    for (const key of cards.keys()) if (!now.includes(key)) cards.delete(key);
    now.forEach((key, position) => {
      if (!cards.has(key)) cards.set(key, new SourceCard(store, key, remove));
      cards.get(key).draw(position + 1, forms());
    });
    show(list, now, () => now.map((key) => cards.get(key).node));
  };
  store.on("entry", () => {
    for (const card of cards.values()) card.edition += 1;
    follow();
    correlations.draw();
  });
  store.on("feedback", () => { follow(); correlations.mark(); });
  follow();
  return () => [...[...cards.values()].flatMap((card) => card.grid ?? []), correlations];
}

document.head.append(element("link", { rel: "stylesheet", href: new URL("../../css/budget.css", import.meta.url) }));
start(drawBudget);
