// Gathers all that the asset's view shows.

import { ApiError, assetPath, get } from "../core/api.js";

export const SAFE_RISK = 0.05;
export const MOST_SIZES = 2000; // of each source
export const MOST_EVENTS = 50;

const TREND_POINTS = 120;
const PARTICLES_FOR_ONE_PERCENT = 4000; // fewer often cannot resolve that risk

/** @type {Map<string, Manifest>} By hash, so none goes stale. */
const manifests = new Map();

/** @param {Definition} definition */
export function defaultRisk(definition) {
  return definition.filter.particles >= PARTICLES_FOR_ONE_PERCENT ? 0.01 : SAFE_RISK;
}

/** The sources that give a size or a finding. @param {Definition} definition */
export function sizeSources(definition) {
  return Object.keys(definition.sources).filter(
    (name) => definition.sources[name].kind !== "strain",
  );
}

/**
 * @param {string} id
 * @param {number | null} risk Null for the default.
 * @param {Snapshot | null} last Its distributions serve again if nothing has changed.
 * @returns {Promise<Snapshot>}
 */
export async function snapshotOf(id, risk, last) {
  /** @param {string} rest @param {import("../core/api.js").Query} [query] */
  const part = (rest, query) => get(assetPath(id, rest), query);
  /** @param {string} rest @param {import("../core/api.js").Query} [query] */
  const latest = async (rest, query) =>
    (await part(rest, { order: "desc", limit: MOST_EVENTS, ...query })).items;

  /** @type {ListedAsset} */
  const asset = await part("/overview", { trend: TREND_POINTS });
  /** @type {Definition} */
  const definition = await part("");
  const basis = (/** @type {ListedAsset} */ each) => ({
    ...each.estimate,
    time: each.last_record_time,
  });
  if (
    last &&
    JSON.stringify([basis(asset), definition]) ===
      JSON.stringify([basis(last.asset), last.definition])
  ) {
    return { ...last, asset };
  }
  const sizesOf = (/** @type {string} */ source) =>
    latest("/observations", { source, limit: MOST_SIZES });
  const parts = await allOf({
    decided: decided(id, risk ?? defaultRisk(definition)),
    manifest: manifestOf(definition),
    diagnosis: part("/diagnosis"),
    rul: part("/rul"),
    growth: part("/growth"),
    sizes: Promise.all(sizeSources(definition).map(sizesOf)),
    loads: latest("/observations", { kind: "load", series: false }),
    repairs: latest("/observations", { kind: "repair" }),
    changes: latest("/status-changes"),
    retractions: latest("/retractions"),
  });
  const sizes = parts.sizes.flat().sort((one, other) => other.cycles - one.cycles);
  return { ...parts, ...parts.decided, asset, definition, sizes };
}

/**
 * A risk that the particles cannot resolve gives way to that of the safe life.
 * @param {string} id
 * @param {number} risk
 * @returns {Promise<{ decision: Decision, refusal: string | null }>}
 */
async function decided(id, risk) {
  try {
    const query = risk === SAFE_RISK ? {} : { risk };
    return { decision: await get(assetPath(id, "/decision"), query), refusal: null };
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 422) || risk === SAFE_RISK) throw error;
    return { ...(await decided(id, SAFE_RISK)), refusal: error.message };
  }
}

/** @param {Definition} definition */
async function manifestOf({ structure: { sha256 } }) {
  if (!sha256) return null;
  if (!manifests.has(sha256)) manifests.set(sha256, (await get(`v1/bundles/${sha256}`)).manifest);
  return manifests.get(sha256) ?? null;
}

/**
 * @template {Record<string, Promise<unknown>>} Promised
 * @param {Promised} promises
 * @returns {Promise<{ [Name in keyof Promised]: Awaited<Promised[Name]> }>}
 */
async function allOf(promises) {
  const named = Object.entries(promises).map(async ([name, promise]) => [name, await promise]);
  return Object.fromEntries(await Promise.all(named));
}
