// A new asset from a template or a fleet. The usual fields and the JSON edit one definition.

import { assetPath, messageOf, send } from "../core/api.js";
import { h } from "../core/dom.js";
import { assetAddress, field, options } from "../core/widgets.js";
import { openDialog } from "./dialog.js";
import { TEMPLATES } from "./templates.js";

const ID_PATTERN = "[A-Za-z0-9_][A-Za-z0-9_.:\\-]{0,127}";
const FIELDS = [
  ["Peak force (N)", "load", "max_force_n"],
  ["Peak stress (MPa)", "load", "max_stress_mpa"],
  ["Load ratio R", "load", "ratio"],
  ["Width (mm)", "structure", "width_mm"],
  ["Failure size a (mm)", "failure", "size_mm"],
  ["Cycles a day (optional)", "usage", "cycles_per_day"],
];

/** @param {string[]} fleets */
export function createAsset(fleets) {
  const members = fleets.map((fleet) => [`Fleet ${fleet}, with what it has learned`, { fleet }]);
  const templates = { ...Object.fromEntries(members), ...TEMPLATES };
  const name = h("input", {
    required: true,
    pattern: ID_PATTERN,
    autocapitalize: "off",
    spellcheck: "false",
  });
  const template = h(
    "select",
    { change: begin },
    options(Object.keys(templates).map((each) => [each, each])),
  );
  const text = h("textarea", {
    rows: 12,
    spellcheck: "false",
    "aria-label": "Definition",
    input: fillFields,
  });
  const numbers = FIELDS.map(([label, group, member]) => {
    const input = h("input", {
      type: "number",
      step: "any",
      input: () => change(group, member, input),
    });
    return { group, member, input, element: field(label, input) };
  });

  /** @param {object} definition */
  function write(definition) {
    text.value = JSON.stringify(definition, null, 2);
  }

  /** Null while the text is no JSON object. @returns {Record<string, any> | null} */
  function read() {
    try {
      const definition = JSON.parse(text.value);
      return typeof definition === "object" ? definition : null;
    } catch {
      return null;
    }
  }

  function begin() {
    write(templates[template.value]);
    fillFields();
  }

  function fillFields() {
    const definition = read();
    for (const { group, member, input, element } of numbers) {
      const value = definition?.[group]?.[member];
      const isOffered = definition && (typeof value === "number" || (group === "usage" && !value));
      element.hidden = !isOffered;
      input.required = Boolean(isOffered) && group !== "usage";
      input.value = typeof value === "number" ? String(value) : "";
    }
  }

  /** @param {string} group @param {string} member @param {HTMLInputElement} input */
  function change(group, member, input) {
    const definition = read();
    const members = {
      ...definition?.[group],
      [member]: input.value ? input.valueAsNumber : undefined,
    };
    write({ ...definition, [group]: JSON.stringify(members) === "{}" ? undefined : members });
  }

  async function create() {
    const reply = await send("PUT", assetPath(name.value), {}, parsed(text.value)).catch(
      (error) => {
        throw error.status === 409 ? taken(name.value) : error;
      },
    );
    if (reply.status !== 201) throw taken(name.value);
    location.hash = assetAddress(name.value);
  }

  begin();
  const content = [
    field("Name", name, "Letters, digits and _, with . : - too after the first."),
    field(
      "Template",
      template,
      "Its material and priors are examples. Check them against your structure.",
    ),
    h("div", { class: "columns" }, ...numbers.map(({ element }) => element)),
    h("details", {}, h("summary", {}, "The whole definition, as JSON"), text),
  ];
  openDialog("New asset", "Create", content, create);
}

/** @param {string} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`The definition is not valid JSON: ${messageOf(error)}`);
  }
}

/** @param {string} name */
function taken(name) {
  return new Error(`There is an asset named ${name} already. Nothing was changed.`);
}
