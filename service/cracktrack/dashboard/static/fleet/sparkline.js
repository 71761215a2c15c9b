import { h, svg } from "../core/dom.js";
import { count, millimeters, PROBABLE } from "../core/format.js";

const [WIDTH, HEIGHT, MARGIN] = [112, 34, 3];

/** The size over the present life, from when a crack was probable. @param {ListedAsset} asset */
export function sparkline({ trend, estimate }) {
  const start = trend.findLastIndex(
    (point) => point.repairs !== estimate.repairs || point.crack_probability < PROBABLE,
  );
  const points = trend.slice(start + 1);
  const [first, last] = [points[0], points.at(-1)];
  if (!last || last.cycles === first.cycles) return h("span", { class: "quiet" }, "–");

  const topMm = Math.max(...points.map((point) => point.size_mm.p95));
  /** @param {TrendPoint} point @param {keyof Band} which */
  const place = (point, which) => [
    MARGIN + ((WIDTH - 2 * MARGIN) * (point.cycles - first.cycles)) / (last.cycles - first.cycles),
    HEIGHT - MARGIN - ((HEIGHT - 2 * MARGIN) * point.size_mm[which]) / topMm,
  ];
  const along = (/** @type {keyof Band} */ which) => points.map((point) => place(point, which));
  const [cx, cy] = place(last, "p50");
  const sizes = `${millimeters(first.size_mm.p50)} to ${millimeters(last.size_mm.p50)} mm`;
  return svg(
    "svg",
    { class: "sparkline", width: WIDTH, viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" },
    svg("title", {}, `From ${sizes} in ${count(last.cycles - first.cycles)} cycles`),
    svg("polygon", { points: [...along("p95"), ...along("p05").reverse()].join(" ") }),
    svg("polyline", { points: along("p50").join(" ") }),
    svg("circle", { cx, cy, r: 2.5 }),
  );
}
