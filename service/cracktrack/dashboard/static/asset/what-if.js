// The life under a heavier or a lighter load. The service stores nothing of it.

import { assetPath, messageOf, send } from "../core/api.js";
import { h, update } from "../core/dom.js";
import * as format from "../core/format.js";
import { card, field, table } from "../core/widgets.js";
import { notice } from "./decision.js";
import { loadAhead, loadInWords, scaled } from "./loads.js";

const ALIKE = 1.02;
const SERIES_RULES = {
  code: "not_comparable",
  message:
    "The forecast assumes a measured series that is harsher than the stated load. Scaling the stated one would overstate the life: give the asset a future_load first.",
};

/** @param {string} id @returns {Card} */
export function whatIfCard(id) {
  /** @type {Snapshot} */
  let snapshot;
  let [isAsking, isOutdated] = [false, false];

  const slider = h("input", { type: "range", min: 50, max: 150, step: 1, value: 100, input: ask });
  const [setting, outcome] = [h("span"), h("div", { class: "outcome" })];
  const load = () => scaled(loadAhead(snapshot), slider.valueAsNumber / 100);

  /** One request at a time, however fast the slider moves. */
  async function ask() {
    update(setting, h("strong", {}, `${slider.value}%`), `: ${loadInWords(load())}`);
    isOutdated = isAsking;
    if (isAsking) return;
    isAsking = true;
    const shown = await answer(snapshot.rul, slider.valueAsNumber).catch((error) =>
      h("p", { class: "problem" }, messageOf(error)),
    );
    isAsking = false;
    update(outcome, shown);
    if (isOutdated) ask();
  }

  /** @param {Rul} present @param {number} share */
  async function answer(present, share) {
    if (share === 100) return comparison(present, null, "What if");
    const [supposed, stated] = [await under(load()), await under(loadAhead(snapshot))];
    if (stated.rul_cycles.p50 <= ALIKE * present.rul_cycles.p50) {
      return comparison(present, supposed, `At ${share}%`);
    }
    // The forecast follows a harsher series, which no scaling of the stated load can stand for.
    return h("ul", { class: "notices" }, notice(SERIES_RULES));
  }

  /** @param {Load} future_load @returns {Promise<Rul>} */
  async function under(future_load) {
    return (await send("POST", assetPath(id, "/what-if"), {}, { future_load })).json();
  }

  return {
    element: card(
      "what-if",
      "What if the load changes?",
      field("Peak load from now on", slider, setting),
      outcome,
    ),
    show(latest) {
      const isNew = latest.rul !== snapshot?.rul;
      snapshot = latest;
      if (isNew) ask();
    },
  };
}

/** @param {Rul} present @param {Rul | null} supposed @param {string} heading */
function comparison(present, supposed, heading) {
  const life = format.lifeUpTo(present.horizon_cycles);
  const given = present.crack_probability < format.PROBABLE ? ", if cracked" : "";
  /** @param {string} name @param {(rul: Rul) => string | null} shown */
  const row = (name, shown) => [
    name,
    shown(present),
    supposed ? h("strong", {}, shown(supposed)) : "–",
  ];
  const rows = [
    row("Safe life", (rul) => `${life(rul.safe_life.cycles)} cycles`),
    ...(present.safe_life.days === null
      ? []
      : [row("On the calendar", (rul) => format.duration(rul.safe_life))]),
    row(`Median remaining life${given}`, (rul) => `${life(rul.rul_cycles.p50)} cycles`),
  ];
  const fresh = supposed?.warnings.filter(
    ({ code }) => !present.warnings.some((each) => each.code === code),
  );
  return [
    table(["Life", "As it stands", heading], rows),
    h("ul", { class: "notices" }, fresh?.map(notice)),
    h(
      "p",
      { class: "caption" },
      "Nothing is stored. Readings at one load say little of m, so the life at another rests on its prior.",
    ),
  ];
}
