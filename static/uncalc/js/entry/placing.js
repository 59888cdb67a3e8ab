// Putting pasted and uploaded cells in their places. The server reads them.
import { post } from "../connection.js";
import { tell } from "./messages.js";

export async function paste(grid, row, at, text) {
  const { store } = grid;
  const answer = await post(store.page.urls.paste, { entry: store.entry, text });
  if (answer?.status === 400) return tell("danger", "Nothing was pasted.", answer.data.errors);
  if (answer?.data.series) return placeSeries(store, answer.data, row, "Pasted");
  // Without the server, a spreadsheet's tabs and lines still place the cells.
  const block = answer?.data.block ?? text.replace(/\r?\n$/, "").split(/\r\n?|\n/).map((line) => line.split("\t"));
  const room = grid.columns.length - at;
  const width = block.reduce((most, cells) => Math.max(most, cells.findLastIndex(Boolean) + 1), 0);
  if (width > room) {
    return tell("danger", `Nothing was pasted: the block has ${width} columns, and there is room for ${room} from this cell.`, [
      "Start further left, copy fewer columns, or copy the headings too so that each column finds its series.",
    ]);
  }
  tell();
  store.change(() => block.forEach((cells, down) => cells.slice(0, room).forEach((cell, right) => {
    const { series, column } = grid.columns[at + right];
    store.setCell(series.key, row + down, column, cell.trim());
    const date = answer?.data.dates?.[down];
    if (date && cell.trim()) store.setDate(series.key, row + down, date);
  })));
}

export async function upload(store, file) {
  const body = new FormData();
  body.append("file", file);
  body.append("entry", JSON.stringify(store.entry));
  const answer = await post(store.page.urls.upload, body);
  if (answer?.status === 400) tell("danger", "The file was not used, and the grid is as it was.", answer.data.errors);
  else if (answer) placeSeries(store, answer.data, 0, `Read from ${file.name}`);
}

/** Each series is replaced from `row` down, so that old and new results are never mixed by accident. */
function placeSeries(store, { series, names, remarks }, row, verb) {
  const filled = ({ cells }) => cells.some(Boolean);
  let replaced = 0;
  store.change(() => {
    for (const [key, placed] of Object.entries(series)) {
      const target = store.series(key);
      const points = target.form === placed.form ? target.points.slice(0, row) : [];
      replaced += target.points.slice(points.length).filter(filled).length;
      while (points.length < row) points.push({ cells: [] });
      Object.assign(target, { form: placed.form, figures: placed.figures, points: points.concat(placed.points) });
    }
    for (const [part, name] of Object.entries(names)) store.names[part] ||= name;
  });
  const counts = Object.entries(series).map(([key, { points }]) => `${points.filter(filled).length} in ${store.layoutOf(key)?.title ?? key}`);
  const notes = replaced ? [...remarks, `They replaced ${replaced} that were there. Undo brings those back.`] : remarks;
  const days = Object.values(series).flatMap(({ points }) => points.filter(filled).map(({ date }) => date)).filter(Boolean).sort();
  tell("info", `${verb}: ${counts.join(", ")}${days.length ? `, dated ${days[0]} to ${days.at(-1)}` : ""}.`, notes);
}
