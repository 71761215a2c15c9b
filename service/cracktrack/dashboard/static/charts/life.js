// Remaining useful life: its distribution now, and how it has changed.

import * as format from "../core/format.js";
import uPlot from "../vendor/uplot.js";
import { chartCard, styleOf } from "./chart.js";
import * as drawing from "./drawing.js";

export function lifeCard() {
  const bars = (/** @type {string} */ color) => ({
    fill: styleOf(`${color}-bar`),
    width: 0,
    paths: uPlot.paths.bars?.({ size: [0.88, 24] }),
    points: { show: false },
  });
  const axes = ["Remaining life (cycles)", "Probability (%)"];
  const series = [bars("estimate"), bars("supposed")];
  return chartCard({ name: "life", title: "Remaining life", axes, series }, distribution);
}

export function lifeHistoryCard() {
  const safeLife = { stroke: styleOf("ink"), width: 1.5, dash: [5, 3], points: { show: false } };
  const plan = {
    name: "life-history",
    title: "Remaining life, as it was estimated",
    axes: ["Cycles", "Life left (cycles)"],
    series: [...drawing.bandSeries("estimate"), ...drawing.bandSeries("supposed"), safeLife],
    bands: [drawing.bandFill(1, "estimate"), drawing.bandFill(4, "supposed")],
  };
  return chartCard(plan, history);
}

/** @param {Snapshot} snapshot @returns {import("./chart.js").Picture} */
function distribution({ rul }) {
  const {
    p05,
    p50,
    histogram: { edges, probabilities },
  } = rul.rul_cycles;
  const life = format.lifeUpTo(rul.horizon_cycles);
  const isCracked = rul.crack_probability >= format.PROBABLE;
  const middles = probabilities.map((_, at) => (edges[at] + edges[at + 1]) / 2);
  const [shares, none] = [probabilities.map((each) => 100 * each), probabilities.map(() => null)];
  const cut = rul.beyond_horizon
    ? ` With probability ${format.percent(rul.beyond_horizon)} it outlives the horizon, where the last bar gathers it.`
    : "";
  return {
    data: isCracked ? [middles, shares, none] : [middles, none, shares],
    x: [0, 1.03 * Math.max(...edges) || 1],
    y: [0, 1.3 * Math.max(...shares)],
    key: [isCracked ? ["bar estimate", "Given a crack"] : ["bar supposed", "If cracked"]],
    caption: `${drawing.supposing(rul.crack_probability)}The 5th percentile is ${life(p05)} cycles, and the median ${life(p50)}.${cut}`,
    draw(plot) {
      drawing.pen(plot, { color: "ink", dash: [5, 3] }).upright(p05, "5%");
      drawing.pen(plot, { color: "quiet", width: 1 }).upright(p50, "Median", 1);
    },
    readout: (at) =>
      `${life(edges[at])} to ${life(edges[at + 1])} cycles: ${format.percent(probabilities[at])}`,
  };
}

/** @param {Snapshot} snapshot @returns {import("./chart.js").Picture} */
function history({ asset: { trend, horizon_cycles: horizon } }) {
  const cycles = trend.map((point) => point.cycles);
  const safe = trend.map((point) => point.safe_life_cycles);
  // An early 95th percentile can be many times all else, and may leave the top.
  const top = Math.max(
    0,
    ...safe,
    ...trend.map((point) => 1.3 * point.rul_cycles.p50),
    trend.at(-1)?.rul_cycles.p95 ?? 0,
  );
  const hasHistory = new Set(cycles).size > 1;
  return {
    data: [cycles, ...drawing.trendColumns(trend, "rul_cycles"), safe],
    x: hasHistory ? drawing.extent(cycles) : [cycles[0] ?? 0, (cycles[0] ?? 0) + 1],
    y: [0, 1.08 * top || 1],
    key: [...drawing.trendKey(trend), ["line dashed", "Safe life"]],
    caption: hasHistory
      ? "With a crack, a sound estimate falls by about a cycle for each one used."
      : "It needs records at two counts or more.",
    readout: (at) =>
      trend[at]
        ? drawing.bandReadout(cycles[at], trend[at].rul_cycles, format.lifeUpTo(horizon), "cycles")
        : "",
  };
}
