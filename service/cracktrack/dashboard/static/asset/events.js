// The log of all that is not a routine frame: statuses, sizes, loads, repairs, faults, retractions.

import { h, update } from "../core/dom.js";
import * as format from "../core/format.js";
import { badge, reasonsInWords } from "../core/marks.js";
import { card, table } from "../core/widgets.js";
import { loadInWords } from "./loads.js";
import { MOST_EVENTS } from "./snapshot.js";

/** @typedef {{ cycles: number | null, time?: string | null, what: Child }} LoggedEvent */

/** @param {number} [most] @returns {Card} */
export function eventsCard(most = MOST_EVENTS) {
  const list = h("div", {
    class: "scroller",
    tabindex: 0,
    role: "group",
    "aria-label": "Latest events",
  });
  return {
    element: card("events", "Events", list),
    show(snapshot) {
      const rows = eventsOf(snapshot, most).map(({ cycles, time, what }) => [
        cycles === null ? "Prior" : format.count(cycles),
        what,
        time && format.moment(time),
      ]);
      const none = h(
        "p",
        { class: "quiet" },
        "No change of status, inspection, repair or fault so far.",
      );
      update(list, rows.length ? table(["Cycle", "Event", "Time"], rows) : none);
    },
  };
}

/** What a record says. @param {StoredRecord} record @param {Definition} definition */
export function recordInWords(record, definition) {
  const { source = "", size_mm: sizeMm, found, load, repair } = record;
  if (repair) return `Repair${repair.note ? `: ${repair.note}` : ""}`;
  if (load) return `Load changed to ${loadInWords(load)}`;
  if (found !== undefined)
    return `${source}: ${found ? "an indication, with no size" : "nothing found"}`;
  if (sizeMm === undefined) return source ? `${source}: a frame` : "A measured load series";
  return `${source}: ${definition.sources[source]?.measures ?? "a"} = ${format.significant(sizeMm, 4)} mm`;
}

/** The latest first. A dense source's sizes must not crowd out the rest. @param {Snapshot} snapshot @param {number} most */
function eventsOf({ definition, diagnosis, changes, sizes, loads, repairs, retractions }, most) {
  const said = (/** @type {StoredRecord} */ record) => recordInWords(record, definition);
  /** @type {LoggedEvent[]} */
  const events = [
    ...changes.map(({ cycles, time, status, reasons }) => ({
      cycles,
      time,
      what: [badge(status), ` ${reasonsInWords(reasons)}`],
    })),
    ...diagnosis.gauges
      .filter((each) => each.since_cycles !== null && each.status !== "ok")
      .map(({ since_cycles: cycles, gauge, source, status }) => ({
        cycles,
        what: `Gauge ${gauge} of ${source}: ${status}`,
      })),
    ...retractions.map(({ record, time, reason }) => ({
      cycles: record.cycles,
      time,
      what: [h("s", {}, said(record)), ` retracted${reason ? `: ${reason}` : ""}`],
    })),
    ...[...repairs, ...sizes.slice(0, Math.ceil(most / 2)), ...loads].map((record) => ({
      cycles: record.cycles,
      time: record.time,
      what: [said(record), record.flag && h("span", { class: "chip" }, "Set aside")],
    })),
  ];
  return events.sort((one, other) => (other.cycles ?? -1) - (one.cycles ?? -1)).slice(0, most);
}
