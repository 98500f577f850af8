// A section's list, and the form below it that adds to it or edits one entry.

import { describe } from "../../dialogs.js";
import { byId, field, fill, say } from "../../dom.js";

/**
 * Shows a list's rows. Rows that read the same are left alone, so that polling takes away no selection or click.
 * @param {string} id
 * @param {HTMLElement[]} rows
 */
export function showRows(id, rows) {
  const list = byId(id);
  if (list.textContent !== rows.map((row) => row.textContent).join("")) fill(list, rows);
}

/**
 * Wires the form that ends in the template formButtons(name), and returns the function that opens it.
 * @param {string} name
 * @param {string} key the field that names an entry, which editing cannot change
 * @param {(data: FormData, isNew: boolean) => Promise<unknown>} save
 */
export function entryForm(name, key, save) {
  const form = byId(`${name}-form`, HTMLFormElement);
  const [add, submit, problem] = [byId(`${name}-add`), byId(`${name}-save`, HTMLButtonElement), byId(`${name}-error`)];

  function close() {
    form.hidden = true;
    add.hidden = false;
    add.focus();
  }

  byId(`${name}-cancel`).onclick = close;
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    await save(new FormData(form), !field(form, key).readOnly).then(close, (error) => say(problem, describe(error)));
    submit.disabled = false;
  };

  return (/** @type {Record<string, string>} */ values) => {
    form.reset();
    for (const [control, value] of Object.entries(values)) field(form, control).value = value;
    field(form, key).readOnly = key in values;
    say(problem, "");
    form.hidden = false;
    add.hidden = true;
    field(form, key).focus();
  };
}
