// A uPlot chart that fills its box, in a card with a key and a caption.

import { h, update } from "../core/dom.js";
import { card } from "../core/widgets.js";
import uPlot from "../vendor/uplot.js";

/** @typedef {[number, number]} Range */

/**
 * @typedef {object} Picture
 * @property {uPlot.AlignedData} data
 * @property {Range} x
 * @property {Range} y
 * @property {string[][]} key A swatch's class and its label each.
 * @property {string} caption The chart in words.
 * @property {(plot: uPlot) => void} [draw] Adds what is not a series.
 * @property {(index: number) => string} [readout] Of the point under the pointer.
 */

const TICKS = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 7 });

/** A custom property of the style sheets. @param {string} name */
export function styleOf(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** @param {string[][]} entries */
export function keyOf(entries) {
  return entries.map(([swatch, label]) => h("li", {}, h("i", { class: swatch }), label));
}

/**
 * @param {{ name: string, title: string, axes: string[], series?: uPlot.Series[], bands?: uPlot.Band[] }} plan
 * @param {(snapshot: Snapshot) => Picture} pictureOf
 * @returns {Card}
 */
export function chartCard({ name, title, axes, series = [{}], bands = [] }, pictureOf) {
  /** @type {Picture} */
  let picture;
  /** @type {uPlot | undefined} */
  let plot;
  const [box, readout] = [
    h("div", { class: "plot", role: "img" }),
    h("output", { "aria-hidden": "true" }),
  ];
  const [key, caption] = [h("ul", { class: "key" }), h("p", { class: "caption" })];
  const size = () => ({ width: box.clientWidth, height: box.clientHeight });
  const resizing = new ResizeObserver(() => box.clientWidth && plot?.setSize(size()));
  resizing.observe(box);

  /** @param {uPlot} pointed */
  function read({ cursor: { idx } }) {
    update(readout, typeof idx === "number" && picture.readout?.(idx));
  }

  /** @returns {uPlot.Options} */
  const plotOptions = () => ({
    ...size(),
    padding: [10, 14, 0, 0],
    series: [{}, ...series],
    bands,
    axes: [axis(axes[0], 28, 64), axis(axes[1], 46, 32)],
    scales: { x: { time: false, range: () => picture.x }, y: { range: () => picture.y } },
    legend: { show: false },
    cursor: {
      show: Boolean(picture.readout),
      y: false,
      drag: { x: false },
      points: { show: false },
    },
    hooks: { draw: [(drawn) => picture.draw?.(drawn)], setCursor: [read] },
  });

  return {
    element: card(name, title, key, h("div", { class: "frame" }, box, readout), caption),
    show(snapshot) {
      picture = pictureOf(snapshot);
      update(key, keyOf(picture.key));
      update(caption, picture.caption);
      box.setAttribute("aria-label", `${axes[1]} against ${axes[0]}`);
      if (plot) plot.setData(picture.data);
      else plot = new uPlot(plotOptions(), picture.data, box);
    },
    close() {
      resizing.disconnect();
      plot?.destroy();
    },
  };
}

/** @param {string} label @param {number} size @param {number} space @returns {uPlot.Axis} */
function axis(label, size, space) {
  const font = `12px ${styleOf("font")}`;
  return {
    ...{ label, size, space, font, labelFont: font, labelSize: 18, stroke: styleOf("quiet") },
    grid: { stroke: styleOf("grid"), width: 1 },
    ticks: { show: false },
    values: (_, ticks) =>
      ticks.map((tick) => TICKS.format(tick).replace("K", "k").replace("-", "−")),
  };
}
