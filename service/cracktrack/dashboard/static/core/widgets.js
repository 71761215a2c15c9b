// Small parts that several views share.

import { h } from "./dom.js";

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child} [hint]
 */
export function field(label, control, hint) {
  const note = hint && h("small", {}, hint);
  return h("label", { class: "field" }, h("span", {}, label), control, note);
}

/** @param {string[][]} choices A value and its label each. */
export function options(choices) {
  return choices.map(([value, label]) => h("option", { value, "data-key": `=${value}` }, label));
}

/** @param {string} label @param {() => void} click @param {string} [kind] */
export function button(label, click, kind) {
  return h("button", { type: "button", class: kind, click }, label);
}

/** @param {Child[]} headings @param {Child[][]} rows */
export function table(headings, rows) {
  const head = headings.map((heading) => h("th", { scope: "col" }, heading));
  const body = rows.map((cells) => cells.map((cell) => h("td", {}, cell)));
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, head)),
    h("tbody", {}, ...body.map((cells) => h("tr", {}, cells))),
  );
}

/** What stands in for content. @param {string} title @param {Child[]} more */
export function blank(title, ...more) {
  return h("div", { class: "blank" }, h("h2", {}, title), more);
}

/** @param {string} name @param {string} title @param {Child[]} content */
export function card(name, title, ...content) {
  const attributes = { class: `card ${name}`, "aria-label": title };
  return h("section", attributes, h("h2", {}, title), content);
}

/** @param {string} id @param {string} [rest] */
export function assetAddress(id, rest = "") {
  return `#/assets/${encodeURIComponent(id)}${rest}`;
}

/** Whether the key in use may do what needs this scope. @param {Access} access @param {string} scope */
export function may(access, scope) {
  return !access.key_required || access.scope === "admin" || access.scope === scope;
}
