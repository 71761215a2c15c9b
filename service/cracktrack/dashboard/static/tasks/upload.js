// A file of readings. The service first says how it reads it, and stores it only when told to.

import { assetPath, messageOf, send } from "../core/api.js";
import { h, update } from "../core/dom.js";
import { counted } from "../core/format.js";
import { field, options } from "../core/widgets.js";
import { openDialog } from "./dialog.js";
import { outcomeOf, readingOf } from "./file-report.js";

const WAIT_S = 2;
const FOUND = ["", "As in the file"];

/** @param {Snapshot} snapshot @param {() => void} done */
export function upload({ asset, definition }, done) {
  /** @param {string[][]} choices */
  const choice = (...choices) => h("select", { change: preview }, options([FOUND, ...choices]));
  /** @param {string[]} values */
  const plain = (values) => values.map((value) => [value, value]);
  const file = h("input", { type: "file", required: true, change: preview });
  const settings = {
    source: choice(...plain(Object.keys(definition.sources))),
    length_unit: choice(...plain(["mm", "m", "in"])),
    gauge_unit: choice(...plain(["microstrain", "mm/m", "m/m", "nm"])),
    decimal_mark: choice([".", "Point: 1.5"], [",", "Comma: 1,5"]),
    date_order: choice(["dmy", "Day first"], ["mdy", "Month first"]),
    time_zone: h("input", { placeholder: "UTC, Europe/Rome", change: preview }),
    start_time: h("input", { placeholder: "2026-01-31T12:00Z", change: preview }),
    sheet: h("input", { change: preview }),
  };
  const columns = h("textarea", {
    rows: 2,
    placeholder: "N=cycles\nRemarks=ignore",
    change: preview,
  });
  const reading = h("div", { class: "reading", role: "status" });
  let asked = 0;

  /** @param {import("../core/api.js").Query} more */
  async function post(more) {
    const form = new FormData();
    form.append("file", file.files?.[0] ?? "");
    const chosen = Object.entries(settings).map(([name, control]) => [name, control.value]);
    const query = { ...Object.fromEntries(chosen), column: columns.value.split("\n"), ...more };
    return (await send("POST", assetPath(asset.id, "/observations"), query, form)).json();
  }

  async function preview() {
    const turn = ++asked;
    dialog.submitButton.disabled = true;
    update(dialog.problem);
    update(reading, file.value && h("p", { class: "quiet" }, "Reading…"));
    if (!file.value) return;
    /** @type {{ file?: FileReport, error?: unknown }} */
    const { file: report, error } = await post({ dry_run: true }).catch((error) => ({ error }));
    if (turn !== asked) return;
    update(reading, report && readingOf(report, definition));
    update(dialog.problem, !report && messageOf(error));
    remedies.open ||= !report;
    update(
      dialog.submitButton,
      report ? `Store ${counted(report.observations, "record")}` : "Store",
    );
    dialog.submitButton.disabled = !report?.observations;
  }

  const remedies = h(
    "details",
    {},
    h("summary", {}, "Say what the file does not"),
    h(
      "div",
      { class: "columns" },
      field("Source", settings.source),
      field("Unit of sizes", settings.length_unit),
      field("Unit of gauges", settings.gauge_unit),
      field("Decimal mark", settings.decimal_mark),
      field("Dates", settings.date_order),
      field("Time zone", settings.time_zone),
      field("Start of elapsed times", settings.start_time),
      field("Sheet", settings.sheet),
    ),
    field("Columns", columns, "HEADING=MEANING, one to a line."),
  );
  const content = [
    field("File", file, "Nothing is stored until you have seen how it was read."),
    remedies,
    reading,
  ];
  const dialog = openDialog("Upload file", "Store", content, async () => {
    dialog.conclude(outcomeOf(await post({ wait: WAIT_S })));
    done();
  });
  dialog.submitButton.disabled = true;
}
