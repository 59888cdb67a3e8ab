// The grid's columns. One view holds the results, and the others the true values and the units of the same samples.
const PAIRS = ["lab_duplicate", "FDS", "CLS"];

export const isPair = (sample) => PAIRS.includes(sample.kind);

/** What two spellings of a name share. */
export const keyOf = (name) => name.normalize("NFKC").toLowerCase().replace(/\s+/g, "").replace(/\.+$/, "");

/** Each is {at, sample, part, label, names}: the sample's position, the part of its cells, and the headings it answers to. */
export function columnsOf(batch, view) {
  return batch.samples.flatMap((sample, at) => {
    const own = { at, sample, part: view, label: sample.code, names: [sample.code, sample.material, sample.kind] };
    if (view === "reference") return isPair(sample) || sample.kind === "blank" ? [] : [own];
    if (view !== "result" || sample.shares_parent || !(isPair(sample) || sample.kind === "MIS")) return [own];
    const label = isPair(sample) ? "Original" : "Unspiked";
    return [{ at, sample, part: "parent", label, names: [label, "Parent", "Sample"] }, own];
  });
}

export function cellOf(sample, row) {
  while (sample.cells.length <= row) sample.cells.push({});
  return sample.cells[row];
}
