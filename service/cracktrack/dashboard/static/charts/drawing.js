// The series and marks that charts share.

import { count, interval, PROBABLE, percent } from "../core/format.js";
import uPlot from "../vendor/uplot.js";
import { styleOf } from "./chart.js";

/** @typedef {import("./chart.js").Range} Range */

/** Three series: p05, p50 and p95. @param {string} color @param {number[]} [dash] @returns {uPlot.Series[]} */
export function bandSeries(color, dash) {
  const edge = { stroke: "transparent", points: { show: false } };
  return [edge, { stroke: styleOf(color), width: 2, dash, points: { show: false } }, edge].map(
    (each) => ({ ...each }),
  );
}

/** Fills those series, of which the first has this index. @param {number} first @param {string} color @returns {uPlot.Band} */
export function bandFill(first, color) {
  return { series: [first + 2, first], fill: styleOf(`${color}-band`) };
}

/**
 * The columns of those series. A band that is null leaves a gap.
 * @param {(Band | null)[]} bands
 */
export function bandColumns(bands) {
  return /** @type {const} */ (["p05", "p50", "p95"]).map((name) =>
    bands.map((band) => band?.[name] ?? null),
  );
}

/**
 * Six columns: the trend where a crack was probable, and then where it was only supposed.
 * @param {TrendPoint[]} trend
 * @param {"size_mm" | "rul_cycles"} quantity
 */
export function trendColumns(trend, quantity) {
  const isCracked = trend.map((point) => point.crack_probability >= PROBABLE);
  return [
    ...bandColumns(trend.map((point, at) => (isCracked[at] ? point[quantity] : null))),
    ...bandColumns(
      trend.map((point, at) =>
        !isCracked[at] || isCracked[at - 1] === false ? point[quantity] : null,
      ),
    ),
  ];
}

/** The entries of a key for those columns. @param {TrendPoint[]} trend */
export function trendKey(trend) {
  const kinds = new Set(trend.map((point) => point.crack_probability >= PROBABLE));
  return [
    ...(kinds.has(true) ? [["band estimate", "Median, 90%"]] : []),
    ...(kinds.has(false) ? [["band supposed", "If cracked"]] : []),
  ];
}

/** @param {number} cycles @param {Band} band @param {(value: number) => string} shown @param {string} unit */
export function bandReadout(cycles, band, shown, unit) {
  return `Cycle ${count(cycles)}: ${shown(band.p50)} ${unit} (${interval(band, shown)})`;
}

/** How a caption begins while a crack is improbable. @param {number} probability */
export function supposing(probability) {
  return probability < PROBABLE
    ? `Only if there is a crack (probability ${percent(probability)}). `
    : "";
}

/** From the least to the greatest, with a share to spare. @param {number[]} values @returns {Range} */
export function extent(values, spare = 0) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = high > low ? spare * (high - low) : 0.05 * Math.abs(high) || 1;
  return [low - margin, high + margin];
}

/**
 * Draws on a plot in CSS pixels, at places in the data's units.
 * @param {uPlot} plot
 * @param {{ color: string, dash?: number[], width?: number }} style
 */
export function pen(plot, { color, dash = [], width = 1.5 }) {
  const [{ ctx, bbox }, ratio, ink] = [plot, uPlot.pxRatio, styleOf(color)];
  const x = (/** @type {number} */ value) => plot.valToPos(value, "x", true) / ratio;
  const y = (/** @type {number} */ value) => plot.valToPos(value, "y", true) / ratio;
  const [left, top, across, down] = [bbox.left, bbox.top, bbox.width, bbox.height].map(
    (each) => each / ratio,
  );

  /** @param {() => void} paint */
  function inked(paint) {
    ctx.save();
    ctx.scale(ratio, ratio);
    ctx.setLineDash(dash);
    Object.assign(ctx, { strokeStyle: ink, fillStyle: ink, lineWidth: width, textAlign: "left" });
    Object.assign(ctx, { font: `12px ${styleOf("font")}`, textBaseline: "alphabetic" });
    paint();
    ctx.restore();
  }

  return {
    /** @param {number} value @param {string} label */
    level: (value, label) =>
      inked(() => {
        ctx.stroke(new Path2D(`M${left} ${y(value)}h${across}`));
        ctx.fillText(label, left + 6, y(value) - 6);
      }),
    /** @param {number} value @param {string} label */
    upright: (value, label, line = 0) =>
      inked(() => {
        ctx.stroke(new Path2D(`M${x(value)} ${top}v${down}`));
        const isLate = x(value) + ctx.measureText(label).width > left + across;
        ctx.textAlign = isLate ? "right" : "left";
        ctx.fillText(label, x(value) + (isLate ? -5 : 5), top + 12 + 15 * line);
      }),
    /** @param {number[][]} points @param {number} radius */
    dots: (points, radius) =>
      inked(() => {
        for (const point of points) {
          ctx.beginPath();
          ctx.arc(x(point[0]), y(point[1]), radius, 0, 2 * Math.PI);
          ctx.fill();
        }
      }),
    /** @param {number[][]} points */
    crosses: (points) =>
      inked(() => {
        for (const point of points) {
          ctx.stroke(new Path2D(`M${x(point[0]) - 4} ${y(point[1]) - 4}l8 8m0-8l-8 8`));
        }
      }),
  };
}
