// The fleet: one page of assets at a time. The service ranks, searches and counts.

import { get, queryString } from "../core/api.js";
import { h, update } from "../core/dom.js";
import { count, counted } from "../core/format.js";
import { blank, button, field, may, options } from "../core/widgets.js";
import { createAsset } from "../tasks/create.js";
import { assetTable } from "./table.js";
import { tiles } from "./tiles.js";

const PAGE_SIZE = 50;
const TREND_POINTS = 10;
const SORTS = [
  ["", "Least safe life first"],
  ["id", "By name"],
];

/**
 * @param {URLSearchParams} address The filters, so that a link or Back restores them.
 * @param {Access} access
 * @param {() => void} refreshNow
 * @returns {View}
 */
export function fleetView(address, access, refreshNow) {
  const asked = (/** @type {string} */ name) => address.get(name) ?? "";
  const filters = { search: asked("search"), fleet: asked("fleet"), show: asked("show") };
  /** @type {string[]} The token of each page up to the one on show. */
  let tokens = [];
  /** @type {string | null} */
  let next = null;
  /** @type {string[] | undefined} */
  let fleets;

  const search = h("input", {
    type: "search",
    maxlength: 128,
    value: filters.search,
    input: narrow,
  });
  const fleet = h("select", { change: narrow });
  const sort = h("select", { change: narrow }, options(SORTS));
  const fleetField = field("Fleet", fleet);
  const counts = tiles((show) => {
    filters.show = show;
    narrow();
  });
  const list = h("div", { class: "card list" }, h("p", { class: "blank" }, "Loading…"));
  const range = h("span");
  const back = button("Previous", () => turnTo(tokens.slice(0, -1)));
  const forward = button("Next", () => turnTo(next ? [...tokens, next] : tokens));
  const pager = h(
    "nav",
    { class: "pager", "aria-label": "Pages", hidden: true },
    range,
    back,
    forward,
  );
  sort.value = asked("sort") === "id" ? "id" : "";
  fleetField.hidden = true;

  function narrow() {
    filters.search = search.value.trim();
    if (fleets) filters.fleet = fleet.value;
    history.replaceState(null, "", `#/?${queryString({ ...filters, sort: sort.value })}`);
    turnTo([]);
  }

  /** @param {string[]} wanted */
  function turnTo(wanted) {
    [tokens, next] = [wanted, null];
    refreshNow();
  }

  async function refresh() {
    const [among, show, turned] = [
      { search: filters.search, fleet: filters.fleet },
      filters.show,
      tokens,
    ];
    const order = { sort: sort.value || "rul_p05", after: tokens.at(-1), limit: PAGE_SIZE };
    const only = show === "silent" ? { silent: true } : { status: show };
    /** @type {[Page<ListedAsset>, Overview, unknown]} */
    const [page, overview] = await Promise.all([
      get("v1/assets", { ...among, ...only, ...order, trend: TREND_POINTS }),
      get("v1/overview", among),
      fleets ?? offerFleets(),
    ]);
    if (turned !== tokens) return; // the user has asked for something else meanwhile
    if (!page.items.length && tokens.length) return turnTo([]);
    next = page.next;
    const total = counts.show(overview, show);
    const first = tokens.length * PAGE_SIZE;
    const isFiltered = Object.values(filters).some(Boolean);
    update(list, page.items.length ? assetTable(page.items) : nothing(isFiltered));
    update(
      range,
      `${count(first + 1)} to ${count(first + page.items.length)} of ${counted(total, "asset")}`,
    );
    back.disabled = !tokens.length;
    forward.disabled = !next;
    pager.hidden = back.disabled && forward.disabled;
  }

  async function offerFleets() {
    /** @type {Page<{ fleet: string }>} */
    const { items } = await get("v1/fleets", { limit: 1000 });
    fleets = [...new Set([...items.map((each) => each.fleet), filters.fleet])].filter(Boolean);
    update(fleet, options([["", "All fleets"], ...fleets.map((name) => [name, name])]));
    fleet.value = filters.fleet;
    fleetField.hidden = !fleets.length;
  }

  const create =
    may(access, "admin") && button("New asset", () => createAsset(fleets ?? []), "primary");
  const element = h(
    "div",
    { class: "fleet" },
    h("div", { class: "heading" }, h("h1", {}, "Fleet"), h("div", { class: "actions" }, create)),
    counts.element,
    h(
      "div",
      { class: "filters", role: "search" },
      field("Search by name", search),
      fleetField,
      field("Order", sort),
    ),
    list,
    pager,
    h(
      "p",
      { class: "quiet" },
      "Safe life runs from an asset's last record until its probability of failure reaches 5%. ",
      "It allows for there being no crack. Sizes are medians, with their 90% intervals.",
    ),
  );
  return { title: "Fleet", element, stream: "v1/stream", refresh };
}

/** @param {boolean} isFiltered */
function nothing(isFiltered) {
  if (isFiltered) return blank("No asset matches", h("a", { href: "#/" }, "Show all assets"));
  const demo = h("code", {}, "cracktrack demo");
  return blank(
    "No assets yet",
    h("p", {}, "An asset is one monitored structure. Create one, then send it readings."),
    h("p", {}, "To look around first, run ", demo, " for a simulated fleet."),
  );
}
