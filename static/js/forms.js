// Forms that the server may refuse.

import { describe } from "./dialogs.js";
import { say } from "./dom.js";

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
 * Returns a form's values by their names, for the API. A number field gives a number, and a checkbox with no value
 * true or false. A name that ends in [] gives a list: of the ticked values, or of a text's lines. Of two fields
 * with one name the later counts. The field `again` only repeats `password`.
 * @param {HTMLFormElement} form
 */
export function readForm(form) {
  /** @type {Record<string, any>} */
  const values = {};
  for (const input of /** @type {NodeListOf<HTMLInputElement>} */ (form.querySelectorAll("[name]:enabled"))) {
    const { name, type, value, checked } = input;
    const unticked = ["checkbox", "radio"].includes(type) && !checked;
    if (name.endsWith("[]")) {
      const key = name.slice(0, -2);
      values[key] ??= [];
      if (!unticked) values[key].push(...value.split("\n").filter((line) => line.trim()));
    } else if (type === "checkbox" && !input.hasAttribute("value")) {
      values[name] = checked;
    } else if (type === "number") {
      values[name] = value ? Number(value) : undefined;
    } else if (!unticked) {
      values[name] = value;
    }
  }
  const { again, ...sent } = values;
  if (again !== undefined && again !== sent.password) throw new Error("The two passwords differ");
  return sent;
}

// A browser cannot point at a refused field that is folded away.
document.addEventListener(
  "invalid",
  ({ target }) => target instanceof Element && target.closest("details")?.setAttribute("open", ""),
  true,
);
