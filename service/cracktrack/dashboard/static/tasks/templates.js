// Definitions to start from. Their numbers are examples, and suit no structure but by chance.

/** @param {number} mean @param {number} sd */
const normal = (mean, sd) => ({ dist: "normal", mean, sd });
/** @param {number} low @param {number} high */
const uniform = (low, high) => ({ dist: "uniform", low, high });

const alerts = { watch: { safe_life_cycles: 20000 }, critical: { safe_life_cycles: 5000 } };

const PANEL = {
  structure: { kind: "surrogate", bundle: "reference-panel" },
  load: { max_force_n: 35000, ratio: 0.1 },
  growth: {
    units: "mm,MPa_sqrt_mm",
    ln_c: normal(-26.76, 1.26),
    m: normal(3.2, 0.2),
    correlation: -0.95,
  },
  initial: { size_mm: uniform(5, 45) },
  failure: { size_mm: 50 },
  sources: {
    fbg: { kind: "strain", noise_microstrain: 10 },
    visual: { kind: "crack_size", noise_mm: 0.5 },
  },
  alerts,
};

const STRIP = {
  structure: { kind: "center_crack", width_mm: 160 },
  load: { max_stress_mpa: 70, ratio: 0.1 },
  growth: { units: "m,MPa_sqrt_m", ln_c: normal(-23.5, 1.2), m: normal(3, 0.4), correlation: -0.9 },
  initial: { size_mm: uniform(2, 20) },
  failure: { size_mm: 40 },
  sources: { visual: { kind: "inspection", noise_mm: 0.2, pod: { a50_mm: 1, a90_mm: 2 } } },
  alerts,
};

/** @type {Record<string, object>} */
export const TEMPLATES = {
  "Stiffened panel with gauges, thought healthy": {
    ...PANEL,
    initial: { ...PANEL.initial, crack_probability: 0.01 },
    sources: {
      fbg: PANEL.sources.fbg,
      eddy: { kind: "inspection", noise_mm: 0.5, pod: { a50_mm: 2, a90_mm: 4 } },
    },
  },
  "Stiffened panel with gauges, known to be cracked": PANEL,
  "Strip with a center crack, inspected": STRIP,
  "Strip with an edge crack, inspected": {
    ...STRIP,
    structure: { kind: "edge_crack", width_mm: 160 },
  },
};
