// The first thing on an asset's page: what to do, the figures behind it, and every warning.

import { now } from "../core/api.js";
import { h, update } from "../core/dom.js";
import * as format from "../core/format.js";
import { backlogOf, icon, isRoutine } from "../core/marks.js";
import { field, options } from "../core/widgets.js";
import { defaultRisk } from "./snapshot.js";
import { caveatsOf, sentenceOf } from "./verdict.js";

const RISKS = [0.05, 0.01, 0.005, 0.001];

/**
 * @param {number | null} risk
 * @param {(risk: number) => void} choose
 * @returns {Card}
 */
export function decisionCard(risk, choose) {
  const sentence = h("p", { class: "sentence" });
  const figures = h("dl", { class: "figures" });
  const notices = h("ul", { class: "notices", "aria-label": "Warnings" });
  const choices = options(RISKS.map((each) => [String(each), format.percent(each)]));
  const select = h("select", { change: () => choose(Number(select.value)) }, choices);
  const top = h("div", { class: "verdict" }, sentence, field("Risk to accept", select));
  const element = h("section", { "aria-label": "Decision" }, top, figures, notices);
  let isFirst = true;
  return {
    element,
    show(found) {
      const pending = backlogOf(found.decision.pending, found.asset.last_record_time);
      const snapshot = { ...found, decision: { ...found.decision, pending } };
      if (isFirst) select.value = String(risk ?? defaultRisk(snapshot.definition));
      isFirst = false;
      element.className = `card decision ${snapshot.decision.status}`;
      update(sentence, sentenceOf(snapshot, now()));
      update(figures, figuresOf(snapshot));
      update(notices, noticesOf(snapshot).map(notice));
    },
  };
}

/** @param {Notice} shown */
export function notice(shown) {
  const [sign, title] = [icon(isRoutine(shown) ? "note" : "watch"), format.words(shown.code)];
  return h("li", {}, sign, h("span", {}, h("strong", {}, `${title}. `), shown.message));
}

/** The routine ones last. A caveat replaces the warning of its code. @param {Snapshot} snapshot */
function noticesOf(snapshot) {
  const caveats = caveatsOf(snapshot);
  const others = snapshot.decision.warnings.filter(
    ({ code }) => !caveats.some((each) => each.code === code),
  );
  return [...caveats, ...others].sort(
    (one, other) => Number(isRoutine(one)) - Number(isRoutine(other)),
  );
}

/** @param {Snapshot} snapshot */
function figuresOf({ decision, diagnosis, rul, definition, repairs }) {
  const { safe_life: safe, crack_probability: probability } = decision;
  const life = format.lifeUpTo(decision.horizon_cycles);
  const isSupposed = probability < format.PROBABLE;
  const given = isSupposed ? ", if cracked" : "";
  const end = safe.date ? format.day(safe.date) : `cycle ${format.count(safe.at_cycles)}`;
  const atFirst = definition.initial.crack_probability ?? 1;
  const prior = atFirst === 1 ? "a crack is assumed" : `${format.percent(atFirst)} at first`;
  const basis = repairs.length ? "since the last repair" : prior;
  const sizes = `90%: ${format.interval(diagnosis.size_mm, format.millimeters)} mm`;
  const lives = `90%: ${format.interval(rul.rul_cycles, life)} cycles`;
  return [
    figure("Safe life, at 95%", life(safe.cycles), "cycles", `until ${end}`),
    figure("Probability of a crack", format.percent(probability), "", basis),
    figure(
      `Crack size a${given}`,
      format.millimeters(diagnosis.size_mm.p50),
      "mm",
      sizes,
      isSupposed,
    ),
    figure(`Median remaining life${given}`, life(rul.rul_cycles.p50), "cycles", lives, isSupposed),
  ];
}

/** @param {string} name @param {string} value @param {string} unit @param {string} note */
function figure(name, value, unit, note, isSupposed = false) {
  const shown = h("dd", {}, h("strong", {}, value), ` ${unit}`, h("small", {}, note));
  return h("div", { class: isSupposed && "supposed" }, h("dt", {}, name), shown);
}
