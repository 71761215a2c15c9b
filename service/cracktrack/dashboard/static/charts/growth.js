// The growth law's parameters: the particles against their prior.

import { interval, PROBABLE, significant } from "../core/format.js";
import { chartCard } from "./chart.js";
import { extent, pen, supposing } from "./drawing.js";

export function growthCard() {
  return chartCard(
    { name: "growth", title: "Growth law", axes: ["Exponent m", "ln C"] },
    pictureOf,
  );
}

/** @param {Snapshot} snapshot @returns {import("./chart.js").Picture} */
function pictureOf({ growth: { prior, posterior, units }, asset: { estimate } }) {
  const probability = estimate.diagnosis.crack_probability;
  const color = probability < PROBABLE ? "supposed" : "estimate";
  const [x, y] = [
    extent([...prior.m, ...posterior.m], 0.04),
    extent([...prior.ln_c, ...posterior.ln_c], 0.04),
  ];
  const pairs = (/** @type {GrowthSample} */ { m, ln_c }) => m.map((each, at) => [each, ln_c[at]]);
  const [length, intensity] = units.replace("_sqrt_", "√").split(",");
  const spread = (/** @type {Band} */ band) =>
    interval(band, (value) => significant(value).replace("-", "−"));
  return {
    data: [x, [null, null]],
    x,
    y,
    key: [
      ["dot prior", "Prior"],
      [`dot small ${color}`, "After the readings"],
    ],
    caption:
      `${supposing(probability)}90%: m ${spread(estimate.growth.m)}, ln C ${spread(estimate.growth.ln_c)}, ` +
      `for ${length} a cycle and K in ${intensity}.`,
    draw(plot) {
      pen(plot, { color: "prior" }).dots(pairs(prior), 3.5);
      pen(plot, { color }).dots(pairs(posterior), 1.3);
    },
  };
}
