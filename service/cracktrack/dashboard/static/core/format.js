// Numbers and times in words. What is safe is rounded down, so that no rounding lengthens a life.

const LOCALE = "en-US";
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
/** @type {[string, number][]} */
const AGES_S = [
  ["d", 86_400],
  ["h", 3600],
  ["min", 60],
];

/** A crack that is less likely than this is not shown as being there. */
export const PROBABLE = 0.5;

/** @param {number} value @param {number} [digits] */
export function significant(value, digits = 3) {
  return (value + 0).toLocaleString(LOCALE, { maximumSignificantDigits: digits });
}

/** A value of the asset's counter. @param {number} cycles */
export function count(cycles) {
  return Math.floor(cycles).toLocaleString(LOCALE);
}

/** Whole, and of three digits at most. @param {number} amount */
export function roundedDown(amount) {
  const unit = 10 ** Math.max(String(Math.floor(amount)).length - 3, 0);
  return count(Math.floor(amount / unit) * unit);
}

/** @param {number} amount @param {string} noun */
export function counted(amount, noun) {
  return `${count(amount)} ${noun}${Math.floor(amount) === 1 ? "" : "s"}`;
}

/** Never 0% or 100% for what is only nearly so. @param {number} share */
export function percent(share) {
  if (share > 0 && share < 0.001) return "under 0.1%";
  if (share < 1 && share >= 0.995) return "over 99%";
  return `${significant(100 * share, share < 0.01 ? 1 : 2)}%`;
}

/** @param {number} sizeMm */
export function millimeters(sizeMm) {
  return sizeMm < 1 ? significant(sizeMm, 2) : sizeMm.toFixed(1);
}

/** The 90% interval. @param {Band} band @param {(value: number) => string} shown */
export function interval(band, shown) {
  return `${shown(band.p05)} to ${shown(band.p95)}`;
}

/** Lives in words. The horizon cuts them, so one that reaches it may be longer. @param {number} horizon */
export function lifeUpTo(horizon) {
  return (/** @type {number} */ cycles) => `${cycles >= horizon ? "≥ " : ""}${roundedDown(cycles)}`;
}

/** A span on the calendar, where the asset has a rate of use. @param {Span} span */
export function duration({ days }) {
  if (days === null) return null;
  if (days < 1) return "under a day";
  return days < 1000 ? counted(days, "day") : `${roundedDown(days / 365.25)} years`;
}

/** In UTC. @param {string | number} time */
export function day(time) {
  const date = new Date(time);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

/** @param {string | number} time */
export function moment(time) {
  return `${day(time)}, ${new Date(time).toISOString().slice(-13, -8)} UTC`;
}

/** @param {string} time @param {number} nowMs */
export function ago(time, nowMs) {
  const seconds = (nowMs - Date.parse(time)) / 1000;
  const unit = AGES_S.find(([, length]) => seconds >= length);
  if (unit) return `${count(seconds / unit[1])} ${unit[0]} ago`;
  return seconds < 10 ? "just now" : `${10 * Math.floor(seconds / 10)} s ago`;
}

/** `gauge_fault` as "Gauge fault". @param {string} code */
export function words(code) {
  return code.charAt(0).toUpperCase() + code.slice(1).replaceAll("_", " ");
}
