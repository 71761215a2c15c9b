// Statuses and warnings. Each has a shape and a word, so that color is never all that tells.

import { now } from "./api.js";
import { h, svg } from "./dom.js";

/** @type {Record<Status, string>} */
export const STATUS_NAMES = { failed: "Failed", critical: "Critical", watch: "Watch", ok: "OK" };

const SHAPES = {
  ok: ["M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1z", "M5 8.2l2 2 4-4.4"],
  watch: ["M8 .8L15.8 14.6H.2z", "M8 6v3.4M8 12v.1"],
  critical: ["M8 0l8 8-8 8-8-8z", "M8 4.6v3.8M8 11.2v.1"],
  failed: ["M1.5 1.5h13v13h-13z", "M5.5 5.5l5 5M10.5 5.5l-5 5"],
  silent: ["M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1z", "M8 4.5V8l2.5 1.5"],
  note: ["M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1z", "M8 7.5v4M8 4.8v.1"],
};

/** @type {Record<string, string>} */
const REASONS = {
  safe_life: "short safe life",
  size: "large crack",
  crack_probability: "crack likely",
  failure: "may be past its limit",
  disputed: "readings disagree",
};

// These hold for much of an ordinary life, and would bury the others.
const ROUTINE = new Set(["crack_unlikely", "growth_not_identified", "no_date", "no_thresholds"]);

const IN_HAND = { records: 2, ms: 3000 };

/** @param {keyof typeof SHAPES} name */
export function icon(name) {
  const [outline, sign] = SHAPES[name];
  const attributes = { class: `icon ${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: outline }), svg("path", { d: sign }));
}

/** @param {Status} status */
export function badge(status) {
  return h("span", { class: `badge ${status}` }, icon(status), STATUS_NAMES[status]);
}

/** @param {string[]} reasons */
export function reasonsInWords(reasons) {
  return reasons.map((reason) => REASONS[reason] ?? reason).join(", ");
}

/**
 * The records that an estimate is behind by. One that the filter has in hand is no backlog, and
 * would make the page of a live asset flicker.
 * @param {number} pending
 * @param {string | null} lastRecordTime
 */
export function backlogOf(pending, lastRecordTime) {
  const isFresh = lastRecordTime && now() - Date.parse(lastRecordTime) < IN_HAND.ms;
  return isFresh && pending <= IN_HAND.records ? 0 : pending;
}

/** @param {Notice} warning */
export function isRoutine(warning) {
  return ROUTINE.has(warning.code);
}
