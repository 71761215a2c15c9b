// The panel to scale: its stringers, its gauges by health, and where the crack may be.

import { h, svg, update } from "../core/dom.js";
import * as format from "../core/format.js";
import { card } from "../core/widgets.js";
import { keyOf } from "./chart.js";
import { supposing } from "./drawing.js";
import { regionsOf } from "./regions.js";

const SHARES = [0.5, 0.9, 0.99];
const MOST_LABELS = 40; // beyond this only faulty gauges are named
const MOST_PLACES = 3;
const GAUGES = {
  sound: { label: "Gauge OK", path: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0" },
  suspect: { label: "Suspect", path: "M0-8l8 14h-16z" },
  out: { label: "Out of use", path: "M-7-4l3-3 4 4 4-4 3 3-4 4 4 4-3 3-4-4-4 4-3-3 4-4z" },
  unread: { label: "Not read", path: "M-4-4h8v8h-8z" },
};

/** @returns {Card} */
export function panelCard() {
  const [key, figure, caption] = [
    h("ul", { class: "key" }),
    h("div", { class: "drawing" }),
    h("p", { class: "caption" }),
  ];
  const element = card("panel", "Location and gauges", key, figure, caption);
  return {
    element,
    show({ manifest, diagnosis }) {
      element.hidden = !manifest;
      if (!manifest) return;
      const isCracked = diagnosis.crack_probability >= format.PROBABLE;
      const gauges = manifest.gauges.map((gauge) => ({
        ...gauge,
        ...healthOf(gauge.name, diagnosis),
      }));
      const kinds = Object.entries(GAUGES).filter(([kind]) =>
        gauges.some((each) => each.kind === kind),
      );
      element.classList.toggle("supposed", !isCracked);
      update(
        key,
        keyOf([
          ...SHARES.map((share, at) => [
            `bar region-${at}`,
            `${format.percent(share)}${at === SHARES.length - 1 ? " region" : ""}`,
          ]),
          ...kinds.map(([kind, { label }]) => [`gauge ${kind}`, label]),
        ]),
      );
      update(figure, drawn(manifest, diagnosis, gauges));
      update(
        caption,
        isCracked
          ? placesInWords(diagnosis)
          : `${supposing(diagnosis.crack_probability)}The shading shows where one could have gone unseen.`,
      );
    },
  };
}

/** The worst that any source reports. @param {string} name @param {Diagnosis} diagnosis */
function healthOf(name, diagnosis) {
  const reports = diagnosis.gauges.filter((report) => report.gauge === name);
  const fault =
    reports.find((each) => !each.in_use) ?? reports.find((each) => each.status !== "ok");
  /** @type {keyof typeof GAUGES} */
  let kind = reports.length ? "sound" : "unread";
  if (fault) kind = fault.in_use ? "suspect" : "out";
  return { kind, fault: fault && (fault.status === "ok" ? "out of use" : fault.status) };
}

/**
 * In mm, with y downward. `unit` is about a pixel, for what must not be to scale.
 * @param {Manifest} manifest
 * @param {Diagnosis} diagnosis
 * @param {(Manifest["gauges"][0] & ReturnType<typeof healthOf>)[]} gauges
 */
function drawn({ outline, domain }, diagnosis, gauges) {
  const { width_mm: width, height_mm: height } = outline;
  const unit = Math.max(width / 420, height / 350);
  /** @param {Place} place @param {Child[]} marks */
  const at = ({ x_mm, y_mm }, ...marks) =>
    svg("g", { transform: `translate(${x_mm} ${-y_mm}) scale(${unit})` }, marks);
  /** @param {string} name @param {number[]} xs @param {number[]} ys */
  const box = (name, [left, right], [bottom, top]) =>
    svg("rect", { class: name, x: left, y: -top, width: right - left, height: top - bottom });
  const regions = diagnosis.location_map ? regionsOf(diagnosis.location_map, SHARES) : [];
  const [likeliest] = diagnosis.locations;
  const half = diagnosis.size_mm.p50 / unit;
  const isPlaced =
    likeliest && diagnosis.crack_probability * likeliest.probability >= format.PROBABLE;
  const view = [
    -width / 2 - 40 * unit,
    -height / 2 - 8 * unit,
    width + 56 * unit,
    height + 44 * unit,
  ];
  return svg(
    "svg",
    {
      viewBox: view.join(" "),
      role: "img",
      "aria-label": "The panel, its gauges and the crack's location",
    },
    box("skin", [-width / 2, width / 2], [-height / 2, height / 2]),
    regions.map((d, level) => svg("path", { class: `region-${level}`, d })),
    box("domain", domain.x_mm, domain.y_mm),
    outline.stringer_x_mm.map((x, index) =>
      box(
        "stringer",
        [x - 4 * unit, x + 4 * unit],
        outline.stringer_spans_mm?.[index] ?? outline.stringer_y_mm,
      ),
    ),
    svg(
      "g",
      {},
      isPlaced &&
        at(likeliest, svg("path", { class: "crack", d: `M${-half} 0H${half}m0-4v8M${-half}-4v8` })),
    ),
    gauges.map((gauge) =>
      at(gauge, gaugeMark(gauge, gauges.length <= MOST_LABELS, gauge.x_mm > width / 4)),
    ),
    [-1, -0.5, 0, 0.5, 1].map((share) => [
      at(
        { x_mm: (share * width) / 2, y_mm: -height / 2 },
        tick((share * width) / 2, { class: "x", y: 15 }),
      ),
      at(
        { x_mm: -width / 2, y_mm: (share * height) / 2 },
        tick((share * height) / 2, { class: "y", x: -5, y: 4 }),
      ),
    ]),
    at({ x_mm: 0, y_mm: -height / 2 }, svg("text", { class: "x", y: 31 }, "x across, y up (mm)")),
  );
}

/** @param {number} valueMm @param {import("../core/dom.js").Attributes} attributes */
function tick(valueMm, attributes) {
  return svg("text", attributes, signed(valueMm));
}

/** @param {{ name: string } & ReturnType<typeof healthOf>} gauge @param {boolean} isNamed @param {boolean} isAtRight */
function gaugeMark({ name, kind, fault }, isNamed, isAtRight) {
  const text = fault ? `${name} ${fault}` : name;
  const side = fault && isAtRight ? { x: -10, "text-anchor": "end" } : { x: 10 };
  return [
    svg("path", { class: `gauge ${kind}`, d: GAUGES[kind].path }, svg("title", {}, text)),
    (isNamed || fault) && svg("text", { class: fault ? "fault" : "name", y: 4, ...side }, text),
  ];
}

/** @param {Diagnosis} diagnosis */
function placesInWords({ locations }) {
  const places = locations
    .filter((place, rank) => rank === 0 || (rank < MOST_PLACES && place.probability >= 0.05))
    .map(
      ({ x_mm, y_mm, probability }) =>
        `x = ${signed(x_mm)}, y = ${signed(y_mm)} mm (${format.percent(probability)})`,
    );
  return `Likeliest around ${places.join("; or ")}. Cracks are sought within the dashed line.`;
}

/** @param {number} valueMm */
function signed(valueMm) {
  return String(Math.round(valueMm)).replace("-", "−");
}
