// Asks what a file does not say, and shows the options that the answers become.

import { startOf } from "../days.js";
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

const longDates = new Intl.DateTimeFormat(undefined, { dateStyle: "long" });

/** @type {(name: string, value: string) => string} What the form calls the value of an option. */
const optionLabel = (name, value) =>
  form.querySelector(`[name="${name}"] [value="${CSS.escape(value)}"]`)?.textContent ?? value;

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
  return [
    h("p", {}, sentence(question.text)),
    ...columns.map(({ row }) => row),
    h("div", { class: "actions" }, choice("Use these columns", apply)),
  ];
}

/**
 * Offers the days that one of the file's dates can be. A file whose dates contradict each other has none.
 * @param {Question} question
 * @param {Answer} answer
 */
function dateChooser({ dates, text }, answer) {
  const choices = dates?.length
    ? dates.map(({ order, day }) => [order, longDates.format(startOf(day))])
    : ["dmy", "mdy"].map((order) => [order, optionLabel("date_order", order)]);
  const buttons = choices.map(([order, label]) => choice(label, () => answer({ date_order: order })));
  const asked = dates?.length ? "The dates can be read in more than one way. Which day was recorded?" : sentence(text);
  return [h("p", {}, asked), h("div", { class: "actions" }, ...buttons)];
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
  return [...groups.values()].map((same) =>
    h(
      "div",
      { class: "note warn question" },
      h("strong", {}, fileNames(same.map(({ file }) => file))),
      ...(same[0].code === "columns" ? columnMapper(same[0], options, answer) : dateChooser(same[0], answer)),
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
  const described = describeOptions(options);
  byId("read-as").hidden = !described;
  byId("read-as-text").textContent = `Read as ${described}.`;
  byId("clear-options").onclick = () =>
    answer(Object.fromEntries(Object.keys(options).map((name) => [name, undefined])));
}

/** @param {ReadOptions} options */
function describeOptions({ date_order, timezone, speed_unit, altitude_unit, fix_rollover, columns }) {
  const parts = [
    date_order && optionLabel("date_order", date_order).toLowerCase(),
    timezone,
    speed_unit && `speed in ${optionLabel("speed_unit", speed_unit)}`,
    altitude_unit && `altitude in ${optionLabel("altitude_unit", altitude_unit)}`,
    fix_rollover && "week rollover corrected",
    ...Object.entries(columns ?? {}).map(([header, meaning]) => `“${header}” as ${meaning.replaceAll("_", " ")}`),
  ];
  return parts.filter(Boolean).join(", ");
}

byId("change-options").onclick = () => {
  byId("preview-options", HTMLDetailsElement).open = true;
  field(form, "timezone").focus();
};
form.onsubmit = (event) => event.preventDefault();
byId("zone-names").append(...Intl.supportedValuesOf("timeZone").map((value) => h("option", { value })));
