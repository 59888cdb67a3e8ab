// The faults and questions that stand between the entries and an estimate.
import { boxId, markBoxes } from "./boxes.js";
import { button, element, show } from "./dom.js";

const MOST_LISTED = 8;

export function drawProblems(store, grids) {
  const goTo = ({ series, row, column, key }) => {
    const grid = row != null && grids().find((each) => each.columns.some((at) => at.series.key === series));
    const target = grid
      ? grid.input(row, grid.columns.findIndex((at) => at.series.key === series) + (column ?? 0))
      : document.getElementById(key ? boxId(key, series) : `series-${series}`);
    target?.closest("details")?.setAttribute("open", "");
    target?.focus();
  };

  const faultList = (faults) => element(
    "div",
    { class: "alert alert-warning" },
    element("p", { class: "fw-semibold mb-1" }, "There is no estimate yet."),
    element(
      "ul",
      { class: "mb-0" },
      faults.slice(0, MOST_LISTED).map((fault) => element(
        "li",
        {},
        fault.place && [button(fault.place, () => goTo(fault), { class: "btn btn-link alert-link fault-link" }), ": "],
        fault.message,
      )),
      faults.length > MOST_LISTED && element("li", {}, `And ${faults.length - MOST_LISTED} more, each marked where it is.`),
    ),
  );

  const question = ({ series, text, answers }) => element(
    "div",
    { class: "alert alert-warning" },
    element("p", { class: "mb-2" }, text),
    element("div", { class: "actions" }, answers.map(({ label, form, figures }) => button(label, () => store.change(() => {
      const entered = store.series(series);
      Object.assign(entered, { form, figures: { ...entered.figures, ...figures } });
    })))),
  );

  const draw = () => {
    const { faults, questions } = store.feedback;
    show(document.getElementById("problems"), [faults, questions], () => [...questions.map(question), faults.length > 0 && faultList(faults)]);
    markBoxes(store);
  };
  store.on("feedback entry", draw);
  draw();
}
