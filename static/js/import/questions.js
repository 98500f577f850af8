// Asks what a file does not say, and shows the options that the answers become.

import { byId, field, h } from "../dom.js";
import { sentence, zone } from "../format.js";
import { fileNames } from "./report.js";

/** @typedef {import("../types.js").Question} Question */
/** @typedef {import("../types.js").ReadOptions} ReadOptions */
/** @typedef {(changes: ReadOptions) => void} Answer */

const TEXT_OPTIONS = /** @type {const} */ (["timezone", "date_order", "speed_unit", "altitude_unit"]);
const SAMPLES_SHOWN = 2;

const form = byId("options", HTMLFormElement);
/** @type {string[]} */
const meanings = JSON.parse(form.dataset.meanings ?? "[]");

/** @type {(label: string, click: () => void) => HTMLElement} */
const choice = (label, click) => h("button", { type: "button", class: "small", click }, label);

/**
 * @param {Question} question
 * @param {ReadOptions} options
 * @param {Answer} answer
 */
function columnMapper(question, options, answer) {
  const headers = question.columns ?? [];
  const columns = headers.map((header, i) => {
    const key = header && headers.indexOf(header) === headers.lastIndexOf(header) ? header : String(i + 1);
    const choices = meanings.map((value) =>
      h("option", { value, selected: options.columns?.[key] === value }, value.replaceAll("_", " ")),
    );
    const label = header || `Column ${i + 1}`;
    const select = h("select", { "data-column": key }, h("option", { value: "" }, "automatic"), ...choices);
    const sample = (question.sample ?? []).slice(0, SAMPLES_SHOWN).map((row) => row[i]);
    const about = h("span", {}, h("strong", {}, label), h("span", {}, sample.filter(Boolean).join(", ")));
    return { key, select, row: h("label", { class: "column" }, about, select) };
  });
  function apply() {
    const mapped = { ...options.columns, ...Object.fromEntries(columns.map(({ key, select }) => [key, select.value])) };
    answer({ columns: Object.fromEntries(Object.entries(mapped).filter(([, meaning]) => meaning)) });
  }
  return [...columns.map(({ row }) => row), h("div", { class: "actions" }, choice("Use these columns", apply))];
}

/**
 * Returns a card for each distinct question: the files of one card usually all raise the same.
 * @param {Question[]} questions
 * @param {ReadOptions} options
 * @param {Answer} answer
 */
export function questionCards(questions, options, answer) {
  /** @type {Map<string, Question[]>} */
  const groups = new Map();
  for (const question of questions) {
    const key = question.code === "columns" ? JSON.stringify(question.columns) : question.code;
    groups.set(key, [...(groups.get(key) ?? []), question]);
  }
  const dateOrders = () =>
    h(
      "div",
      { class: "actions" },
      ...[...byId("date-order", HTMLSelectElement).options]
        .filter(({ value }) => value)
        .map(({ value, text }) => choice(text, () => answer({ date_order: value }))),
    );
  return [...groups.values()].map((same) =>
    h(
      "div",
      { class: "note warn question" },
      h("strong", {}, fileNames(same.map(({ file }) => file))),
      h("p", {}, sentence(same[0].text)),
      ...(same[0].code === "columns" ? columnMapper(same[0], options, answer) : [dateOrders()]),
    ),
  );
}

/**
 * Returns the button that deals with a notice, if there is one.
 * @param {string} code
 * @param {Answer} answer
 */
export function remedy(code, answer) {
  const offer = (/** @type {string} */ label, /** @type {ReadOptions} */ changes) =>
    h(
      "div",
      { class: "actions" },
      choice(label, () => answer(changes)),
    );
  if (code === "week_rollover") return offer("Add 1024 weeks", { fix_rollover: true });
  if (code === "rollover_fixed") return offer("Keep the dates as written", { fix_rollover: false });
  return code === "assumed_utc" && zone !== "UTC" && offer(`Read them as ${zone}`, { timezone: zone });
}

/**
 * @param {ReadOptions} options
 * @param {Answer} answer
 */
export function renderOptions(options, answer) {
  for (const name of TEXT_OPTIONS) {
    const input = field(form, name);
    input.value = options[name] ?? "";
    input.onchange = () => answer({ [name]: input.value.trim() });
  }
  const rollover = field(form, "fix_rollover");
  rollover.checked = Boolean(options.fix_rollover);
  rollover.onchange = () => answer({ fix_rollover: rollover.checked });
  byId("forget-columns").hidden = !options.columns;
  byId("forget-columns").onclick = () => answer({ columns: undefined });
  const set = Object.keys(options).length;
  byId("option-summary").textContent = set ? `${set} set` : "automatic";
}

form.onsubmit = (event) => event.preventDefault();
byId("zone-names").append(...Intl.supportedValuesOf("timeZone").map((value) => h("option", { value })));
