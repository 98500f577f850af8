// Shows a draft, and lets the user leave parts of it out.

import { config } from "../config.js";
import { startOf } from "../days.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { mergeReports } from "./draft.js";
import { drawPreview } from "./preview-map.js";
import { questionCards, remedy, renderOptions } from "./questions.js";
import { baseName, noticeNotes, skipTable } from "./report.js";

/** @typedef {import("./draft.js").Draft} Draft */

/** @type {<T>(items: T[], value: (item: T) => number) => number} */
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/** @type {(days: import("./draft.js").Day[]) => [number, number]} */
const spanOf = (days) => [
  days.reduce((time, day) => Math.min(time, day.first), Infinity),
  days.reduce((time, day) => Math.max(time, day.last), 0),
];

/**
 * Returns a checkbox that takes a key out of the set when ticked.
 * @template T
 * @param {Set<T>} leftOut
 * @param {T} key
 * @param {() => void} changed
 */
function keepBox(leftOut, key, changed) {
  const box = h("input", { type: "checkbox", checked: !leftOut.has(key), "data-key": String(key) });
  box.onchange = () => {
    if (box.checked) leftOut.delete(key);
    else leftOut.add(key);
    changed();
  };
  return box;
}

/** @type {(box: HTMLElement, name: string, detail: string, below?: import("../dom.js").Child) => HTMLElement} */
const entry = (box, name, detail, below) =>
  h("li", {}, h("label", { class: "check" }, box, h("span", {}, name), h("span", { class: "hint" }, detail)), below);

/**
 * @param {Draft} draft
 * @param {() => void} changed
 */
function renderFiles(draft, changed) {
  const bases = draft.scanned.map(({ name }) => baseName(name));
  const distinct = new Set(bases).size === bases.length;
  const rows = draft.scanned.map(({ index, name, report, days, error, question }, i) => {
    const label = distinct ? bases[i] : name;
    if (error) {
      const why = !question && h("p", { class: "hint" }, format.sentence(error.replace(`${name}: `, "")));
      return entry(
        h("input", { type: "checkbox", disabled: true }),
        label,
        question ? "needs an answer" : "not read",
        why,
      );
    }
    const detail = config.built ? format.count(report.points, "point") : format.bytes(draft.files[index].file.size);
    return entry(keepBox(draft.filesLeftOut, index, changed), label, detail, about(days, report.files));
  });
  fill(byId("file-list"), rows);
}

/**
 * Returns a line on when some days were and how far they went, and on how many tracks an archive holds.
 * @param {import("./draft.js").Day[]} days
 * @param {import("../types.js").FileReport[]} [members]
 */
function about(days, members) {
  if (!days?.length) return null;
  const tracks = (members ?? []).filter(({ points }) => points > 0).length;
  const parts = [
    tracks > 1 && format.count(tracks, "track"),
    format.dateSpan(...spanOf(days)),
    format.distance(sum(days, (day) => day.meters)),
  ];
  return h("p", { class: "hint" }, parts.filter(Boolean).join(" · "));
}

/**
 * Lists the devices of files that hold several, each to be named or left out.
 * @param {Draft} draft
 * @param {() => void} changed
 */
function renderDevices(draft, changed) {
  const found = draft.keptFiles.flatMap(({ report }) => report.devices ?? []);
  const days = draft.keptFiles.flatMap(({ days }) => days);
  const rows = [...new Set(found.map(({ id }) => id))].map((id) => {
    const own = days.filter(({ device }) => device === id);
    const isApart = found.some((device) => device.id === id && device.apart);
    const input = h("input", {
      value: draft.deviceNames.get(id),
      list: "device-names",
      autocomplete: "off",
      autocapitalize: "none",
      "aria-label": `The device for ${id}`,
      "data-key": `name ${id}`,
      "data-suffix": isApart ? `-${id.replace(/^-/, "").replaceAll(" ", "-")}` : "",
    });
    input.oninput = () => draft.deviceNames.set(id, format.cleanName(input.value));
    const points = format.count(
      sum(own, (day) => day.points),
      "point",
    );
    return entry(keepBox(draft.devicesLeftOut, id, changed), id, points, h("div", {}, about(own), input));
  });
  byId("preview-devices").hidden = rows.length === 0;
  fill(byId("device-list"), rows);
  renderDeviceName(draft);
}

/**
 * Shows what follows from the chosen device: whose answers apply, and where the files' devices go by default.
 * @param {Draft} draft
 */
export function renderDeviceName({ remembered }) {
  const name = format.cleanName(byId("device", HTMLInputElement).value);
  byId("read-as-source").textContent = Object.keys(remembered).length ? `Remembered for ${name}.` : "";
  for (const input of byId("device-list").querySelectorAll("input")) {
    const { suffix } = input.dataset;
    const unnamed = suffix ? "A device of its own" : "The device named below";
    if (suffix !== undefined) input.placeholder = name ? format.cleanName(name + suffix) : unnamed;
  }
}

/**
 * @param {Draft} draft
 * @param {() => void} changed
 */
function renderDays(draft, changed) {
  /** @type {Map<string, import("./draft.js").Day[]>} */
  const days = new Map();
  for (const day of draft.keptFiles.flatMap(({ days }) => days)) {
    if (!draft.devicesLeftOut.has(day.device)) days.set(day.day, [...(days.get(day.day) ?? []), day]);
  }
  const names = [...days.keys()].sort();
  const details = byId("preview-days", HTMLDetailsElement);
  details.hidden = names.length < 2 && !names.some((name) => draft.daysLeftOut.has(name));
  const countKept = () => {
    const kept = names.filter((name) => !draft.daysLeftOut.has(name)).length;
    byId("day-count").textContent = `${format.number(kept)} of ${format.number(names.length)}`;
  };
  const ticked = () => {
    countKept();
    changed();
  };
  /** @param {string} name */
  const row = (name) => {
    const parts = days.get(name) ?? [];
    const points = format.count(
      sum(parts, (day) => day.points),
      "point",
    );
    const detail = `${points} · ${format.distance(sum(parts, (day) => day.meters))}`;
    return entry(keepBox(draft.daysLeftOut, name, ticked), format.date(startOf(name)), detail);
  };
  // Years of days are listed only for someone who asks.
  const list = () => fill(byId("day-list"), details.open ? names.map(row) : []);
  /** @param {string[]} leftOut */
  const setAll = (leftOut) => () => {
    draft.daysLeftOut = new Set(leftOut);
    list();
    ticked();
  };
  byId("all-days").onclick = setAll([]);
  byId("no-days").onclick = setAll(names);
  details.ontoggle = list;
  list();
  countKept();
}

/** @param {Draft} draft */
function renderTotals(draft) {
  const { keptDays, keptFiles, points, scanned } = draft;
  const button = byId("confirm-import", HTMLButtonElement);
  byId("file-count").textContent = `${format.number(keptFiles.length)} of ${format.number(scanned.length)}`;
  // With an open question it stays enabled: the device that is being typed may have the answer.
  button.disabled = (config.built ? points : keptFiles.length) === 0 && draft.questions.length === 0;
  button.textContent = `Import ${config.built ? format.count(points, "point") : format.count(keptFiles.length, "file")}`;
  if (!config.built) return;
  byId("preview-points").textContent = format.number(points);
  byId("preview-distance").textContent = format.distance(sum(keptDays, (day) => day.meters));
  byId("preview-skipped").textContent = format.number(sum(keptFiles, ({ report }) => report.skipped));
  byId("preview-span").textContent = points ? format.momentSpan(...spanOf(keptDays)) : "No points to import.";
  drawPreview(keptFiles.map(({ days }) => days.filter(draft.keeps).flatMap(({ lines }) => lines)));
}

/**
 * @param {Draft} draft
 * @param {import("./questions.js").Answer} answer
 */
export function renderPreview(draft, answer) {
  function renderKeptDays() {
    renderDays(draft, () => renderTotals(draft));
    renderTotals(draft);
  }
  function renderKept() {
    const report = mergeReports(draft.keptFiles.map(({ report }) => report));
    fill(byId("questions"), [
      ...questionCards(draft.questions, draft.options, answer),
      ...noticeNotes(report, (code) => remedy(code, answer)),
    ]);
    byId("preview-skips").hidden = report.skipped === 0;
    byId("skip-count").textContent = format.number(report.skipped);
    fill(byId("skip-list"), [skipTable(report)]);
    renderDevices(draft, renderKeptDays);
    renderKeptDays();
  }
  renderFiles(draft, renderKept);
  renderOptions(draft.options, answer);
  renderKept();
}
