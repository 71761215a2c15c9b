// The decision in one sentence, and what must be known to act on it. Nothing here touches the page.

import * as format from "../core/format.js";
import { SAFE_RISK } from "./snapshot.js";

const DAY_MS = 86_400_000;

// With any of these the estimate may be wrong on the unsafe side, so no date rests on it.
const DOUBTS = new Set([
  "source_disagrees",
  "crack_reported",
  "fault_may_be_crack",
  "no_crack_fits",
  "few_gauges",
  "load_past_toughness",
  "load_far_below_stated",
  "update_failed",
]);

/** @param {Snapshot} snapshot @param {number} nowMs */
export function sentenceOf(snapshot, nowMs) {
  const { decision } = snapshot;
  if (decision.status === "failed") {
    return "It has probably reached its failure limit: inspect it before any further use.";
  }
  if (decision.safe_life.cycles < 1) {
    return "With a probability of 5% or more it is at its failure limit: inspect it before any further use.";
  }
  if (decision.warnings.some(({ code }) => DOUBTS.has(code))) {
    const life = `${format.roundedDown(decision.safe_life.cycles)} cycles`;
    return `Inspect now: the warnings below put the estimate in doubt, so do not rely on its safe life of ${life}.`;
  }
  if (hasUnheededSize(snapshot)) {
    return "Inspect again now: the latest size is far above the estimate, and was set aside. If it is right, the life below is far too long; if not, retract it.";
  }
  const sentence = `${lead(decision)}${life(decision)}; ${inspection(decision, nowMs)}.`;
  return sentence.charAt(0).toUpperCase() + sentence.slice(1);
}

/**
 * What limits the sentence, beside the estimate's own warnings.
 * @param {Pick<Snapshot, "decision" | "definition" | "refusal">} snapshot
 * @returns {Notice[]}
 */
export function caveatsOf({ decision, definition, refusal }) {
  const { pending, observations, crack_probability: probability } = decision;
  const waitCycles = definition.initial.initiation_cycles;
  const caveats = {
    behind:
      pending > 0 &&
      `The estimate does not yet include ${format.counted(pending, "stored record")}, and may change when it does.`,
    no_readings: !observations && "All of this follows from the definition's priors alone.",
    no_thresholds:
      !definition.alerts?.watch &&
      !definition.alerts?.critical &&
      "The definition has no alerts, so the status stays OK however short the life, until failure is near.",
    risk_not_resolved:
      refusal && `The date is for a risk of 5% instead. The service says: ${refusal}.`,
    crack_unlikely:
      probability < format.PROBABLE &&
      "Size, location and remaining life below describe a crack that could have gone unseen, not this structure's life. " +
        `Safe life allows for there being none${waitCycles ? `, and assumes that one starts after ${format.significant(waitCycles, 2)} cycles on average` : ""}.`,
  };
  return Object.entries(caveats).flatMap(([code, message]) => (message ? [{ code, message }] : []));
}

/** One wild size does not move the filter, but a person must not overlook it. @param {Snapshot} snapshot */
function hasUnheededSize({ sizes: [latest], repairs: [repair], definition, diagnosis }) {
  if (!latest?.flag || latest.cycles <= (repair?.cycles ?? -1)) return false;
  const multiple = definition.sources[latest.source ?? ""]?.measures === "2a" ? 2 : 1;
  return (latest.size_mm ?? 0) / multiple > diagnosis.size_mm.p95;
}

/** @param {Decision} decision */
function lead({ crack_probability: probability, observations, pending, warnings, cycles }) {
  const isStale = pending > 0 || warnings.some(({ code }) => code === "silent");
  let when = isStale ? `as of cycle ${format.count(cycles)}, ` : "";
  if (!observations) when = "before any reading, ";
  if (probability >= 0.995) return when;
  const odds = probability < format.PROBABLE ? "unlikely" : "likely";
  return `${when}a crack is ${odds} (${format.percent(probability)}): `;
}

/** @param {Decision} decision */
function life({ safe_life: span, horizon_cycles: horizon }) {
  const calendar = format.duration(span);
  const [cycles, days] = [format.roundedDown(span.cycles), calendar ? ` (${calendar})` : ""];
  return span.cycles >= horizon
    ? `with 95% confidence it outlasts the forecast's horizon of ${cycles} cycles${days}`
    : `with 95% confidence it lasts at least ${cycles} more cycles${days}`;
}

/** @param {Decision} decision @param {number} nowMs */
function inspection(decision, nowMs) {
  const span = decision.next_inspection ?? { ...decision.safe_life, risk: SAFE_RISK };
  const [risk, cycle] = [format.percent(span.risk), `cycle ${format.count(span.at_cycles)}`];
  if (span.cycles < 1) return `inspect now, as the risk of failure has reached ${risk}`;
  const purpose = `to keep the risk of failure under ${risk}`;
  if (!span.date) return `inspect by ${cycle} ${purpose}`;
  const leftMs = Date.parse(span.date) - nowMs;
  if (leftMs < 0)
    return `inspect now, as it was due on ${format.day(span.date)} (${cycle}) ${purpose}`;
  const when = leftMs < 2 * DAY_MS ? format.moment(span.date) : format.day(span.date);
  return `inspect before ${when} (${cycle}) ${purpose}`;
}
