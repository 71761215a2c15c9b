// Size against cycles: what was estimated, what was read, what is forecast, and the limit.

import * as format from "../core/format.js";
import uPlot from "../vendor/uplot.js";
import { chartCard } from "./chart.js";
import * as drawing from "./drawing.js";

const DENSE_READINGS = 100;

export function sizeCard() {
  const { bandSeries, bandFill } = drawing;
  const plan = {
    name: "size",
    title: "Crack size and forecast",
    axes: ["Cycles", "Crack size a (mm)"],
    series: [
      ...[...bandSeries("estimate"), ...bandSeries("supposed")],
      ...[...bandSeries("forecast", [6, 4]), ...bandSeries("supposed", [6, 4])],
    ],
    bands: [
      bandFill(1, "estimate"),
      bandFill(4, "supposed"),
      bandFill(7, "forecast"),
      bandFill(10, "supposed"),
    ],
  };
  return chartCard(plan, pictureOf);
}

/** @param {Snapshot} snapshot @returns {import("./chart.js").Picture} */
function pictureOf(snapshot) {
  const {
    asset: { trend },
    rul,
  } = snapshot;
  const isCracked = rul.crack_probability >= format.PROBABLE;
  const ahead = rul.forecast.map((point) => point.size_mm);
  const [shown, hidden] = [drawing.bandColumns(ahead), drawing.bandColumns(ahead.map(() => null))];
  const data = uPlot.join([
    [trend.map((point) => point.cycles), ...drawing.trendColumns(trend, "size_mm")],
    [
      rul.forecast.map((point) => point.cycles),
      ...(isCracked ? [...shown, ...hidden] : [...hidden, ...shown]),
    ],
  ]);
  const [believed, setAside] = [readings(snapshot, false), readings(snapshot, true)];
  const limit = rul.failure_size_mm;
  const points = [...trend, ...rul.forecast];
  const topMm =
    1.12 *
    Math.max(
      limit?.p50 ?? 0,
      ...points.map((point) => point.size_mm.p95),
      ...believed.map(([, mm]) => mm),
    );
  const x = drawing.extent([data[0][0], rul.cycles + rul.rul_cycles.p95]);
  const isInView = (/** @type {number[]} */ [cycles]) => cycles >= x[0] && cycles <= x[1];
  return {
    data,
    x,
    y: [0, topMm],
    key: [
      ...drawing.trendKey(trend),
      isCracked
        ? ["band forecast dashed", "Forecast"]
        : ["band supposed dashed", "Forecast, if cracked"],
      ...(believed.length ? [["dot", "Reading"]] : []),
      ...(setAside.length ? [["cross", "Set aside"]] : []),
    ],
    caption: `${drawing.supposing(rul.crack_probability)}Each past estimate is what was known at the time.${limit ? ` It fails at ${limitInWords(limit)}.` : ""}`,
    draw(plot) {
      if (limit)
        drawing
          .pen(plot, { color: "critical" })
          .level(limit.p50, `Limit ${format.millimeters(limit.p50)} mm`);
      drawing.pen(plot, { color: "quiet", width: 1, dash: [2, 3] }).upright(rul.cycles, "");
      for (const { cycles } of snapshot.repairs.filter((each) => isInView([each.cycles]))) {
        drawing.pen(plot, { color: "quiet", width: 1 }).upright(cycles, "Repair");
      }
      const ink = drawing.pen(plot, { color: "ink" });
      ink.dots(believed.filter(isInView), believed.length > DENSE_READINGS ? 1.5 : 3.5);
      // A wild reading stays at the edge, or it would flatten all else.
      ink.crosses(setAside.filter(isInView).map(([cycles, mm]) => [cycles, Math.min(mm, topMm)]));
    },
    readout(index) {
      const point = points.find((each) => each.cycles === data[0][index]);
      return point
        ? drawing.bandReadout(point.cycles, point.size_mm, format.millimeters, "mm")
        : "";
    },
  };
}

/** Cycles and a, whatever the source measures. @param {Snapshot} snapshot @param {boolean} flagged */
function readings({ sizes, definition }, flagged) {
  return sizes.flatMap(({ cycles, size_mm: sizeMm, source = "", flag }) => {
    if (sizeMm === undefined || Boolean(flag) !== flagged) return [];
    return [[cycles, definition.sources[source].measures === "2a" ? sizeMm / 2 : sizeMm]];
  });
}

/** @param {Band} limit */
function limitInWords(limit) {
  const isKnown = format.millimeters(limit.p05) === format.millimeters(limit.p95);
  const spread = isKnown ? "" : ` (90%: ${format.interval(limit, format.millimeters)} mm)`;
  return `a = ${format.millimeters(limit.p50)} mm${spread}`;
}
