// The dialog that edits a filter, with a preview over recent spots.

import { defineHook } from "../actions.js";
import { ApiError, get, ifMatch, request } from "../api.js";
import { describe, isAbort } from "../dialogs.js";
import { byId, field, fill, h, say } from "../dom.js";
import { count, number } from "../format.js";
import { BAND_COLORS, bandLabel, SOURCE_NAMES, spotRow } from "../spots.js";
import { batched, superseding } from "../timing.js";

/** @typedef {import("../types.js").Filter} Filter */

const PREVIEW_ROWS = 14;
const CALL_KEYS = ["dx_call", "spotter"];
const NUMBER_KEYS = ["min_snr", "max_snr", "min_wpm", "max_wpm", "polo_refresh_secs", "max_kept_entries"];
const CHOICE_KEYS = ["bands", "modes", "spot_types", "continents", "sources"];

/** @type {Filter | null} The saved version that the form started from. */
let base = null;
const nextSignal = superseding();

/** @param {string} name */
const filterPath = (name) => `filters/${encodeURIComponent(name)}`;
const form = () => byId("filter-form", HTMLFormElement);
const dialog = () => byId("filter-editor", HTMLDialogElement);

/** @param {Filter | null} filter */
function show(filter) {
  base = filter;
  byId("filter-editor-title").textContent = filter ? `Edit ${filter.name}` : "New filter";
  for (const key of ["name", "polo_notes_url", ...CALL_KEYS, ...NUMBER_KEYS]) {
    field(form(), key).value = [filter?.[key] ?? []].flat().join(", ");
  }
  field(form(), "name").disabled = Boolean(filter);
  field(form(), "base_call").checked = !filter || Boolean(filter.base_call);
  // Some names have a comma in them.
  field(form(), "countries").value = [filter?.countries ?? []].flat().join("; ");
  for (const key of CHOICE_KEYS) {
    const group = byId(`filter-${key}`);
    /** @type {string[]} */
    const usual = key === "bands" ? Object.keys(BAND_COLORS) : JSON.parse(group.dataset.choices ?? "[]");
    /** @type {string[]} */
    const chosen = filter?.[key] ?? [];
    const chips = [...new Set([...usual, ...chosen])].map((value) =>
      h(
        "label",
        {},
        h("input", { type: "checkbox", name: key, value, checked: chosen.includes(value), class: "visually-hidden" }),
        key === "bands" ? bandLabel(value) : (SOURCE_NAMES[value] ?? value.replace("_", " ")),
      ),
    );
    fill(group, [group.querySelector("legend"), ...chips]);
  }
  byId("filter-conflict").hidden = true;
  say(byId("filter-error"), "");
  preview();
}

/** Returns the form as a filter. Keys that the form does not show keep their saved values. */
function edited() {
  const { source: _source, version: _version, ...saved } = base ?? {};
  /** @type {Record<string, unknown>} */
  const filter = saved;
  const text = (/** @type {string} */ key) => field(form(), key).value.trim();
  // An empty list would match nothing, so no choice means no key.
  const list = (/** @type {unknown[]} */ values) => (values.length ? values : undefined);
  filter.name = text("name");
  filter.polo_notes_url = text("polo_notes_url") || undefined;
  filter.base_call = field(form(), "base_call").checked;
  for (const key of CALL_KEYS)
    filter[key] = list(
      text(key)
        .toUpperCase()
        .match(/[^\s,;]+/g) ?? [],
    );
  filter.countries = list(
    text("countries")
      .split(/\s*;\s*/)
      .filter(Boolean),
  );
  for (const key of NUMBER_KEYS) filter[key] = text(key) ? Number(text(key)) : undefined;
  for (const key of CHOICE_KEYS) filter[key] = list(new FormData(form()).getAll(key));
  return filter;
}

async function preview() {
  try {
    const body = { ...edited(), name: "preview" };
    const { searched, matched, spots } = await request("POST", "filters/preview", { body, signal: nextSignal() });
    byId("filter-matches").textContent = searched
      ? `Matches ${number(matched)} of the latest ${count(searched, "spot")}.`
      : "There are no recent spots to try it on.";
    fill(
      byId("filter-spots"),
      (spots ?? []).slice(0, PREVIEW_ROWS).map((/** @type {import("../types.js").Spot} */ spot) => spotRow(spot)),
    );
  } catch (error) {
    if (isAbort(error)) return;
    byId("filter-matches").textContent = describe(error);
    fill(byId("filter-spots"), []);
  }
}

/** Offers the choice between the form and what someone else has saved meanwhile. */
async function showConflict() {
  /** @type {{filters: Filter[]}} */
  const { filters } = await get("filters");
  const theirs = filters.find(({ name }) => name === base?.name) ?? null;
  byId("filter-conflict-text").textContent =
    `This filter was ${theirs ? "changed" : "deleted"} elsewhere while you were editing it. Your changes are not saved.`;
  byId("filter-conflict").hidden = false;
  byId("take-theirs").hidden = !theirs;
  byId("take-theirs").onclick = () => show(theirs);
  byId("keep-mine").onclick = () => save(theirs);
}

/** @param {Filter | null} replaced the version to overwrite, or null to create the filter */
async function save(replaced) {
  const body = edited();
  byId("filter-conflict").hidden = true;
  say(byId("filter-error"), "");
  const fail = (/** @type {unknown} */ error) => say(byId("filter-error"), describe(error));
  try {
    await request("PUT", filterPath(String(body.name)), { body, headers: replaced ? ifMatch(replaced.version) : {} });
    dialog().close();
  } catch (error) {
    const conflict = base && error instanceof ApiError && [404, 409, 412].includes(error.status);
    if (conflict) await showConflict().catch(fail);
    else fail(error);
  }
}

/**
 * Opens the editor, and resolves when it closes.
 * @param {Filter | null} filter null for a new one
 */
function editFilter(filter) {
  form().oninput = batched(250, preview);
  form().onsubmit = (event) => {
    event.preventDefault();
    save(base);
  };
  show(filter);
  dialog().showModal();
  return new Promise((resolve) => {
    dialog().onclose = resolve;
  });
}

defineHook("edit-filter", { after: editFilter });
