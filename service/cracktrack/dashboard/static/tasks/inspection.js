// The outcome of one inspection, in the terms that its source takes.

import { sizeSources } from "../asset/snapshot.js";
import { assetPath, send } from "../core/api.js";
import { h, update } from "../core/dom.js";
import { count } from "../core/format.js";
import { field, options } from "../core/widgets.js";
import { openDialog } from "./dialog.js";

const WAIT_S = 10;
const OUTCOMES = [
  ["sized", "A crack, measured"],
  ["none", "Nothing found"],
  ["found", "An indication, with no size"],
];

/** @param {Snapshot} snapshot @param {() => void} done */
export function enterInspection({ asset, definition }, done) {
  const names = sizeSources(definition);
  const source = h("select", { change: adapt }, options(names.map((name) => [name, name])));
  const outcome = h("select", { change: adapt }, options(OUTCOMES));
  const cycles = h("input", { type: "number", required: true, min: 0, step: "any" });
  const size = h("input", { type: "number", min: 0, step: "any" });
  const time = h("input", { type: "datetime-local" });
  const measure = h("span");
  const [outcomeField, sizeField] = [field("Outcome", outcome), field("Size (mm)", size, measure)];

  function adapt() {
    const { kind, measures } = definition.sources[source.value];
    outcomeField.hidden = kind !== "inspection"; // only one with a curve of detection can miss
    if (outcomeField.hidden) outcome.value = "sized";
    size.disabled = sizeField.hidden = outcome.value !== "sized";
    size.required = true;
    update(
      measure,
      measures === "2a"
        ? "2a, from tip to tip."
        : "a: half of a center crack's length, or all of an edge crack's.",
    );
  }

  async function save() {
    const record = {
      source: source.value,
      cycles: cycles.valueAsNumber,
      time: time.value ? `${time.value.slice(0, 16)}:00Z` : undefined,
      ...(size.disabled ? { found: outcome.value === "found" } : { size_mm: size.valueAsNumber }),
    };
    await send("POST", assetPath(asset.id, "/observations"), { wait: WAIT_S }, record).catch(
      (error) => {
        const taken = "This source has another reading at that cycle. Nothing was changed.";
        throw error.status === 409 ? new Error(taken) : error;
      },
    );
    done();
  }

  const content = [
    h("div", { class: "columns" }, field("Source", source), outcomeField),
    h(
      "div",
      { class: "columns" },
      field("At cycle", cycles, `The last record was at ${count(asset.estimate.cycles)}.`),
      sizeField,
    ),
    field("Time in UTC (optional)", time, "Dates count from the last record that has a time."),
  ];
  const dialog = openDialog("Enter inspection", "Save", content, save);
  if (names.length) adapt();
  else
    dialog.conclude(
      "This asset has strain sources only. Add a source of the kind inspection or crack_size to its definition.",
    );
}
