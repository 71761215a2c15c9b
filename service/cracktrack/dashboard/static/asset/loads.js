// Loads: which one lies ahead, how to say it, and how to scale it.

import { counted, significant } from "../core/format.js";

/** @type {Record<Peak, { name: string, unit: string, per: number }>} */
export const PEAKS = {
  max_force_n: { name: "Peak force", unit: "kN", per: 1000 },
  max_stress_mpa: { name: "Peak stress", unit: "MPa", per: 1 },
  pressure_mpa: { name: "Peak pressure", unit: "MPa", per: 1 },
};
const SCALED_PARAMETERS = ["mean", "sd", "low", "high", "median"];

/** As it was stated: a measured series may be harsher. @param {Snapshot} snapshot */
export function loadAhead({ definition, loads }) {
  return definition.future_load ?? loads.find((each) => !each.flag)?.load ?? definition.load;
}

/** The field that holds the peak; none for a mix of blocks. @param {Load} load */
export function peakOf(load) {
  return /** @type {Peak[]} */ (Object.keys(PEAKS)).find((name) => load[name]);
}

/** @param {Load} load */
export function loadInWords(load) {
  const peak = peakOf(load);
  if (!peak) {
    const scale = load.scale ? ` with peaks × ${valueInWords(load.scale)}` : "";
    return `a mix of ${counted(load.blocks?.length ?? 0, "block")}${scale}`;
  }
  const { name, unit, per } = PEAKS[peak];
  const ratio =
    load.ratio === null || load.ratio === undefined ? "" : `, R = ${valueInWords(load.ratio)}`;
  return `${name.toLowerCase()} ${valueInWords(times(load[peak] ?? 0, 1 / per))} ${unit}${ratio}`;
}

/** With every peak times `factor`, and as uncertain as before. @param {Load} load @param {number} factor */
export function scaled(load, factor) {
  const name = peakOf(load) ?? "scale";
  return { ...load, [name]: times(load[name] ?? 1, factor) };
}

/** @param {Uncertain} value @param {number} factor @returns {Uncertain} */
function times(value, factor) {
  if (typeof value === "number") return value * factor;
  const present = SCALED_PARAMETERS.filter((name) => name in value);
  return {
    ...value,
    ...Object.fromEntries(present.map((name) => [name, Number(value[name]) * factor])),
  };
}

/** @param {Uncertain} value */
function valueInWords(value) {
  if (typeof value === "number") return significant(value, 4);
  const shown = (/** @type {string} */ name) => significant(Number(value[name]));
  if (value.dist === "uniform") return `${shown("low")} to ${shown("high")}`;
  return value.dist === "normal" ? `${shown("mean")} ± ${shown("sd")}` : `about ${shown("median")}`;
}
