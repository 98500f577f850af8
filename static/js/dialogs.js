// Confirmations and toasts.

import { byId, h } from "./dom.js";
import { sentence } from "./format.js";

const TOAST_MS = 7000;

/**
 * Opens a modal dialog and resolves, when it closes, to the value of the button that closed it.
 * @param {string} title
 * @param {import("./dom.js").Child[]} content
 * @param {HTMLButtonElement[]} buttons
 * @returns {Promise<string>}
 */
export function openDialog(title, content, buttons) {
  const form = h(
    "form",
    { method: "dialog", class: "stack" },
    h("h2", {}, title),
    ...content,
    h("div", { class: "actions end" }, ...buttons),
  );
  const dialog = h("dialog", { "aria-label": title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}

/**
 * Asks before something that cannot be taken back.
 * @param {string} title
 * @param {string} action the confirming button's label
 * @param {string[]} paragraphs
 */
export async function confirmLoss(title, action, ...paragraphs) {
  const answer = await openDialog(
    title,
    paragraphs.map((text) => h("p", {}, text)),
    [h("button", { autofocus: true }, "Cancel"), h("button", { value: "yes", class: "primary danger" }, action)],
  );
  return answer === "yes";
}

/**
 * Shows a message for a few seconds.
 * @param {string} text
 * @param {string} tone "bad" for a failure
 */
export function toast(text, tone = "") {
  const toasts = byId("toasts");
  if (toasts.lastChild?.textContent === text) return;
  const message = h("p", { class: `toast ${tone}` }, text);
  toasts.append(message);
  setTimeout(() => message.remove(), TOAST_MS);
}

/** @param {unknown} error */
export const isAbort = (error) => error instanceof DOMException && error.name === "AbortError";

/** @param {unknown} error */
export const describe = (error) => sentence(error instanceof Error ? error.message : String(error));

/**
 * Shows a failure, unless it is only work that was cancelled.
 * @param {unknown} error
 */
export function showError(error) {
  if (!isAbort(error)) toast(describe(error), "bad");
}

/**
 * Wraps an action for use as a listener: it shows its failure, and its button is busy meanwhile.
 * @param {() => Promise<unknown>} action
 */
export function guarded(action) {
  return async (/** @type {Event} */ event) => {
    const control = /** @type {HTMLElement} */ (event.currentTarget);
    if (control.ariaBusy) return;
    control.ariaBusy = "true";
    await action().catch(showError);
    control.ariaBusy = null;
  };
}
