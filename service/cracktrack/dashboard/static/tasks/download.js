// An asset's records or estimates as one CSV file, joined from all their pages.

import { assetPath, request } from "../core/api.js";
import { h } from "../core/dom.js";
import { field, options } from "../core/widgets.js";
import { openDialog } from "./dialog.js";

const PAGE_ROWS = 5000;
const KEEP_MS = 60_000; // the browser reads the file some time after the click
const LOGS = [
  ["history", "The estimate after each record"],
  ["observations", "The records, as they are stored"],
];

/** @param {Snapshot} snapshot */
export function download({ asset }) {
  const log = h("select", {}, options(LOGS));
  openDialog("Download CSV", "Download", field("Content", log), async () => {
    const pages = await pagesOf(assetPath(asset.id, `/${log.value}`));
    const marking = "simulated" in document.body.dataset ? "-simulated" : "";
    // Without the byte order mark, Excel would not read it as UTF-8.
    const href = URL.createObjectURL(new Blob(["\ufeff", ...pages], { type: "text/csv" }));
    h("a", { href, download: `${asset.id}-${log.value}${marking}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
  });
}

/** Each but the first without its header. @param {string} path */
async function pagesOf(path) {
  const pages = [];
  let after = null;
  do {
    const reply = await request(path, { format: "csv", limit: PAGE_ROWS, after });
    const text = await reply.text();
    pages.push(after ? text.slice(text.indexOf("\n") + 1) : text);
    after = new URLSearchParams(/<\?(.*)>/.exec(reply.headers.get("Link") ?? "")?.[1]).get("after");
  } while (after);
  return pages;
}
