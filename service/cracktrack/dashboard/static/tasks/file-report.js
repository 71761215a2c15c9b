// How the service read a file, and what became of its rows.

import { recordInWords } from "../asset/events.js";
import { h } from "../core/dom.js";
import { count, counted } from "../core/format.js";
import { table } from "../core/widgets.js";

const MOST_FAULTS = 100;
/** @type {Record<string, string>} */
const MARKS = { ",": "comma", ".": "point", ";": "semicolon", "\t": "tab", " ": "space" };

/** @param {FileReport} report @param {Definition} definition */
export function readingOf(report, definition) {
  const { separator, decimal_mark: decimalMark } = report;
  const form = [
    report.format,
    report.encoding,
    report.sheet && `sheet ${report.sheet}`,
    separator && `${MARKS[separator] ?? separator} between cells`,
    decimalMark && `decimal ${MARKS[decimalMark]}`,
  ];
  const columns = report.columns.map(({ heading, role, unit }) => [
    heading,
    role ?? h("em", {}, "ignored"),
    unit,
  ]);
  const first = report.first.map(({ line, observation }) => [
    count(line),
    observation.cycles !== undefined && count(observation.cycles),
    recordInWords(observation, definition),
  ]);
  const bad = report.bad_row_count
    ? `; ${counted(report.bad_row_count, "row")} cannot be read`
    : "";
  return [
    h(
      "p",
      {},
      h(
        "strong",
        {},
        `${counted(report.observations, "record")} in ${counted(report.rows, "row")}${bad}.`,
      ),
    ),
    h("p", { class: "quiet" }, `Read as ${form.filter(Boolean).join(", ")}.`),
    h("ul", {}, ...report.notes.map((note) => h("li", {}, note))),
    section("Rows that will be left out", ["Line", "Why"], faultRows(report.bad_rows)),
    section("Columns", ["Heading", "Read as", "Unit in the file"], columns),
    section("The first records", ["Line", "Cycle", "Record"], first),
  ];
}

/** @param {Acknowledgment} acknowledgment */
export function outcomeOf({ results, estimate }) {
  const having = (/** @type {string} */ status) => results.filter((each) => each.status === status);
  const [stored, repeated, rejected] = ["accepted", "duplicate", "rejected"].map(having);
  const tally = `${count(stored.length)} stored, ${count(repeated.length)} there already, ${count(rejected.length)} rejected.`;
  return [
    h("p", {}, h("strong", {}, tally)),
    estimate.pending > 0 && h("p", { class: "quiet" }, "The estimate is catching up with them."),
    section("Rejected rows", ["Line", "Why"], faultRows(rejected)),
  ];
}

/** @param {{ line?: number, reason?: string }[]} faults */
function faultRows(faults) {
  return faults
    .slice(0, MOST_FAULTS)
    .map(({ line, reason }) => [line === undefined ? "–" : count(line), reason]);
}

/** @param {string} title @param {string[]} headings @param {Child[][]} rows */
function section(title, headings, rows) {
  const attributes = { class: "scroller", tabindex: 0, role: "group", "aria-label": title };
  return rows.length > 0 && [h("h3", {}, title), h("div", attributes, table(headings, rows))];
}
