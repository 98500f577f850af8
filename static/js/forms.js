// Forms that the server may refuse.

import { describe, openDialog } from "./dialogs.js";
import { h, say } from "./dom.js";

/**
 * Runs an action when a form is submitted, once at a time, and shows its failure in the form's alert.
 * @param {HTMLFormElement} form
 * @param {() => Promise<unknown>} action
 */
export function onSubmit(form, action) {
  const alert = /** @type {HTMLElement} */ (form.querySelector('[role="alert"]'));
  const button = /** @type {HTMLElement} */ (form.querySelector('[type="submit"]'));
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    say(alert, "");
    await action().catch((error) => say(alert, describe(error)));
    button.ariaBusy = null;
  };
}

/**
 * Opens a form in a dialog, which stays open until `save` succeeds or it is dismissed.
 * @param {string} title
 * @param {import("./dom.js").Child[]} content
 * @param {string} action the submitting button's label
 * @param {(form: HTMLFormElement) => Promise<unknown>} save
 */
export async function askInDialog(title, content, action, save) {
  const close = () => submit.closest("dialog")?.close();
  const submit = h("button", { type: "submit", class: "primary" }, action);
  const closed = openDialog(
    title,
    [...content, h("p", { class: "note bad", role: "alert", hidden: true })],
    [h("button", { type: "button", click: close }, "Cancel"), submit],
  );
  const form = /** @type {HTMLFormElement} */ (submit.form);
  onSubmit(form, () => save(form).then(close));
  await closed;
}

/**
 * Returns a labelled field for a name or a key, which the browser must not correct.
 * @param {string} label
 * @param {Record<string, string | boolean>} attributes
 */
export function textField(label, attributes) {
  const plain = { autocomplete: "off", autocapitalize: "none", spellcheck: "false" };
  return h("label", {}, label, h("input", { ...plain, ...attributes }));
}

/**
 * Returns a labelled checkbox, or with that `type` a radio button.
 * @param {string} label
 * @param {Record<string, string | boolean>} attributes
 * @param {string} [hint]
 */
export function choice(label, attributes, hint) {
  const text = h("div", {}, label, hint && h("p", { class: "hint" }, hint));
  return h("label", { class: "check" }, h("input", { type: "checkbox", ...attributes }), text);
}
