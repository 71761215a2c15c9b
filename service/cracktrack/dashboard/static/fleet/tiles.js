// The counts by status, each of which is also a filter.

import { h, update } from "../core/dom.js";
import { count } from "../core/format.js";
import { icon, STATUS_NAMES } from "../core/marks.js";

const NAMES = { "": "All assets", ...STATUS_NAMES, silent: "Silent" };

/** @param {(show: string) => void} choose Gets a status, "silent", or "" for all. */
export function tiles(choose) {
  const kinds = /** @type {(keyof typeof NAMES)[]} */ (Object.keys(NAMES));
  const all = kinds.map((kind) => {
    const number = h("strong", {}, "–");
    const label = h("span", {}, kind && icon(kind), NAMES[kind]);
    const attributes = { type: "button", class: `tile ${kind}`, click: () => choose(kind) };
    return { kind, number, tile: h("button", attributes, label, number) };
  });
  const attributes = { class: "tiles", role: "group", "aria-label": "Filter by status" };
  return {
    element: h("div", attributes, ...all.map(({ tile }) => tile)),

    /** Returns the count of the chosen kind. @param {Overview} overview @param {string} chosen */
    show({ assets, statuses, silent }, chosen) {
      /** @type {Record<string, number>} */
      const counts = { "": assets, ...statuses, silent };
      for (const { kind, number, tile } of all) {
        update(number, count(counts[kind]));
        tile.setAttribute("aria-pressed", String(kind === chosen));
        tile.classList.toggle("none", !counts[kind]);
      }
      return counts[chosen];
    },
  };
}
