// One asset, on the screen or as a report of one page.

import { growthCard } from "../charts/growth.js";
import { lifeCard, lifeHistoryCard } from "../charts/life.js";
import { panelCard } from "../charts/panel.js";
import { sizeCard } from "../charts/size.js";
import { ApiError, assetPath, messageOf, now } from "../core/api.js";
import { h, update } from "../core/dom.js";
import * as format from "../core/format.js";
import { badge, reasonsInWords } from "../core/marks.js";
import { assetAddress, blank, button, may } from "../core/widgets.js";
import { download } from "../tasks/download.js";
import { enterInspection } from "../tasks/inspection.js";
import { upload } from "../tasks/upload.js";
import { decisionCard } from "./decision.js";
import { eventsCard } from "./events.js";
import { loadAhead, loadInWords } from "./loads.js";
import { snapshotOf } from "./snapshot.js";
import { whatIfCard } from "./what-if.js";

const REPORTED_EVENTS = 5;

/** @type {Map<string, number>} The risks that the user has chosen, which a report keeps to. */
const risks = new Map();

/**
 * @param {string} id
 * @param {{ access: Access, refreshNow: () => void, isReport: boolean }} context
 * @returns {View}
 */
export function assetView(id, { access, refreshNow, isReport }) {
  /** @type {Snapshot | null} */
  let snapshot = null;
  /** @type {number | null} */
  let shownRisk = null;

  const cards = [
    decisionCard(risks.get(id) ?? null, (risk) => {
      risks.set(id, risk);
      refreshNow();
    }),
    ...[panelCard(), sizeCard(), lifeCard(), lifeHistoryCard()],
    ...(isReport ? [eventsCard(REPORTED_EVENTS)] : [growthCard(), eventsCard(), whatIfCard(id)]),
  ];
  const [status, facts] = [h("span", { class: "standing" }), h("p", { class: "facts quiet" })];
  const grid = h("div", { class: "cards", hidden: true }, ...cards.map((card) => card.element));
  const placeholder = h("div", { class: "card" }, h("p", { class: "blank" }, "Loading…"));
  const footer = h("p", { class: "quiet basis" });

  /** @param {string} label @param {(snapshot: Snapshot, done: () => void) => void} begin */
  const task = (label, begin) => button(label, () => snapshot && begin(snapshot, refreshNow));
  const tasks = isReport
    ? [button("Print", () => print(), "primary")]
    : [
        may(access, "ingest") && [
          task("Enter inspection", enterInspection),
          task("Upload file", upload),
        ],
        task("Download CSV", download),
        h("a", { class: "button", href: assetAddress(id, "/report") }, "Report"),
      ];
  const actions = h("div", { class: "actions", hidden: true }, tasks);

  async function refresh() {
    const risk = risks.get(id) ?? null;
    try {
      snapshot = await snapshotOf(id, risk, risk === shownRisk ? snapshot : null);
      shownRisk = risk;
    } catch (error) {
      if (!(error instanceof ApiError && [404, 422].includes(error.status))) throw error;
      snapshot = null;
      update(placeholder, blank("No such asset", h("p", {}, format.words(messageOf(error)))));
    }
    grid.hidden = actions.hidden = !snapshot;
    placeholder.hidden = Boolean(snapshot);
    update(status, snapshot && standingOf(snapshot.asset.estimate));
    update(facts, snapshot && factsOf(snapshot, isReport));
    update(footer, snapshot && basisOf(snapshot, isReport));
    if (snapshot) for (const card of cards) card.show(snapshot);
  }

  const [address, label] = isReport ? [assetAddress(id), "Asset"] : ["#/", "Fleet"];
  const marking = isReport && h("span", { class: "simulated" }, "Simulated data");
  const element = h(
    "div",
    { class: isReport ? "asset report" : "asset" },
    h("a", { class: "back", href: address }, `← ${label}`),
    h("div", { class: "heading" }, h("h1", {}, id), status, marking, actions),
    ...[facts, placeholder, grid, footer],
  );
  return {
    title: isReport ? `Report on ${id}` : id,
    element,
    get stream() {
      return snapshot ? assetPath(id, "/stream") : "v1/stream"; // it may yet be created
    },
    refresh,
    close() {
      for (const card of cards) card.close?.();
    },
  };
}

/** @param {Estimate} estimate */
function standingOf(estimate) {
  return [
    badge(estimate.status),
    h("span", { class: "quiet" }, reasonsInWords(estimate.status_reasons)),
  ];
}

/** @param {Snapshot} snapshot @param {boolean} isReport */
function factsOf({ asset, definition: { structure } }, isReport) {
  const { estimate, last_record_time: time } = asset;
  const facts = [
    structure.bundle ?? format.words(structure.kind),
    asset.fleet && `fleet ${asset.fleet}`,
    `at cycle ${format.count(estimate.cycles)}`,
    format.counted(estimate.observations, "record"),
    time && `last record ${isReport ? `on ${format.moment(time)}` : format.ago(time, now())}`,
    estimate.repairs && format.counted(estimate.repairs, "repair"),
  ];
  return facts.filter(Boolean).join(" · ");
}

/** @param {Snapshot} snapshot @param {boolean} isReport */
function basisOf(snapshot, isReport) {
  const series = snapshot.definition.future_load ? "" : ", or any harsher measured series";
  return [
    isReport && `Made by cracktrack on ${format.moment(now())}. `,
    `Lives count from the last record, and assume this load: ${loadInWords(loadAhead(snapshot))}${series}. `,
    "Dates are in UTC. This is not a certified tool, and replaces no approved inspection program.",
  ];
}
