import { now } from "../core/api.js";
import { h } from "../core/dom.js";
import * as format from "../core/format.js";
import { backlogOf, badge, icon, isRoutine, reasonsInWords } from "../core/marks.js";
import { assetAddress } from "../core/widgets.js";
import { sparkline } from "./sparkline.js";

/** @type {[string, string, (asset: ListedAsset) => Child][]} */
const COLUMNS = [
  ["status", "Status", status],
  ["life", "Safe life", safeLife],
  ["size", "Crack size a", size],
  ["trend", "Size trend", sparkline],
  ["heard", "Last record", lastRecord],
  ["warnings", "Warnings", warnings],
];

/** @param {ListedAsset[]} assets */
export function assetTable(assets) {
  const headings = COLUMNS.map(([name, title]) => h("th", { scope: "col", class: name }, title));
  const head = h("tr", {}, h("th", { scope: "col", class: "name" }, "Asset"), headings);
  return h("table", {}, h("thead", {}, head), h("tbody", {}, assets.map(row)));
}

/** @param {ListedAsset} asset */
function row(asset) {
  const link = h("a", { href: assetAddress(asset.id) }, asset.id);
  return h(
    "tr",
    { "data-key": asset.id, class: asset.estimate.status },
    h("th", { scope: "row", class: "name" }, link, below(asset.fleet)),
    COLUMNS.map(([name, , cell]) => h("td", { class: name }, cell(asset))),
  );
}

/** @param {string | null} text */
function below(text) {
  return text && h("small", {}, text);
}

/** @param {ListedAsset} asset */
function status({ estimate }) {
  return [badge(estimate.status), below(reasonsInWords(estimate.status_reasons))];
}

/** @param {ListedAsset} asset */
function safeLife({ estimate: { safe_life: life }, horizon_cycles: horizon }) {
  const cycles = [h("strong", {}, format.lifeUpTo(horizon)(life.cycles)), " cycles"];
  if (life.cycles >= horizon) return [cycles, below("cut at the horizon")];
  if (life.cycles < 1) return cycles;
  const verb = life.date && Date.parse(life.date) < now() ? "ended" : "to";
  const calendar = [format.duration(life), life.date && `${verb} ${format.day(life.date)}`];
  return [cycles, below(calendar.filter(Boolean).join(", "))];
}

/** The size of a crack that is probably not there would only mislead. @param {ListedAsset} asset */
function size({ estimate: { diagnosis, observations } }) {
  const { crack_probability: probability, size_mm: sizeMm } = diagnosis;
  const chance = `probability ${format.percent(probability)}`;
  if (probability < format.PROBABLE) return ["Crack unlikely", below(chance)];
  const basis = !observations ? ", assumed" : probability < 0.995 ? `, ${chance}` : "";
  return [
    h("strong", {}, format.millimeters(sizeMm.p50)),
    " mm",
    below(`${format.interval(sizeMm, format.millimeters)} mm${basis}`),
  ];
}

/** @param {ListedAsset} asset */
function lastRecord({ estimate, last_record_time: time }) {
  if (!time) return h("span", { class: "quiet" }, "None yet");
  const age = h("time", { datetime: time, title: format.moment(time) }, format.ago(time, now()));
  return [age, below(`at cycle ${format.count(estimate.cycles)}`)];
}

/** @param {ListedAsset} asset */
function warnings({ estimate, last_record_time: time }) {
  const pending = backlogOf(estimate.pending, time);
  const notable = new Map(
    estimate.warnings.filter((each) => !isRoutine(each)).map((each) => [each.code, each]),
  );
  const { date } = estimate.safe_life;
  return [
    date && Date.parse(date) < now() && h("span", { class: "chip" }, icon("critical"), "Overdue"),
    pending > 0 &&
      h(
        "span",
        { class: "chip" },
        icon("silent"),
        `Behind by ${format.counted(pending, "record")}`,
      ),
    [...notable.values()].map(({ code, message }) =>
      h(
        "span",
        { class: "chip", title: message },
        icon(code === "silent" ? code : "watch"),
        format.words(code),
      ),
    ),
  ];
}
