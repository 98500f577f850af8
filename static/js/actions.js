// Carries out what buttons and forms declare in their data attributes (web/actions.go).

import { ApiError, BULK_TIMEOUT_MS, ifMatch, replaceSession, request } from "./api.js";
import { confirmLoss, describe, showError, toast } from "./dialogs.js";
import { h, say } from "./dom.js";
import { readForm } from "./forms.js";
import { fetchFragment, refreshLists } from "./lists.js";

/**
 * What an action needs beyond its attributes.
 * @typedef {object} Hook
 * @property {(values: Record<string, any>) => unknown} [before] may change a form's values, or throw to refuse them
 * @property {(answer: any, control: HTMLElement) => unknown} [after] takes the API's answer, or null without a call
 */

/** @type {Map<string | undefined, Hook>} */
const hooks = new Map();

/** @type {(name: string, hook: Hook) => unknown} */
export const defineHook = (name, hook) => hooks.set(name, hook);

/** @param {string} url */
export async function openFragment(url) {
  const dialog = /** @type {HTMLDialogElement} */ ((await fetchFragment(url)).firstElementChild);
  document.body.append(dialog);
  dialog.onclose = () => dialog.remove();
  dialog.showModal();
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.select();
}

/** @param {(file: File) => unknown} picked is not called if the viewer cancels */
function pickFile(picked) {
  document.getElementById("file-picker")?.remove();
  const input = h("input", { id: "file-picker", type: "file", hidden: true });
  document.body.append(input);
  input.onchange = () => input.files?.[0] && picked(input.files[0]);
  input.click();
}

/**
 * @param {DOMStringMap} action
 * @param {Record<string, any>} [body] The values that the path names are moved there.
 */
async function callApi({ call = "", version, newSession }, body) {
  const [method, template] = call.split(" ");
  const path = template.replace(/\{(\w+)\}/g, (_, name) => {
    const value = body?.[name].trim();
    delete body?.[name];
    return encodeURIComponent(value);
  });
  const send = newSession === undefined ? request : replaceSession;
  const headers = version ? ifMatch(Number(version)) : {};
  try {
    return await send(method, path, { body, headers, timeoutMs: BULK_TIMEOUT_MS });
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 412)) throw error;
    throw new Error("It was changed elsewhere just now, so nothing was done");
  }
}

/**
 * @param {HTMLElement} control a button or a form
 * @param {File} [file] to upload
 */
async function perform(control, file) {
  const action = { ...control.dataset }; // a refresh must not change what is being confirmed
  const hook = hooks.get(action.hook);
  if (action.dialog) return openFragment(action.dialog);
  if (action.more) control.closest("[data-list]")?.setAttribute("data-list", action.more);
  if (action.confirm) {
    const paragraphs = [...(control.nextElementSibling?.children ?? [])].map((p) => p.textContent ?? "");
    if (!(await confirmLoss(action.confirm, action.confirmLabel ?? "", ...paragraphs))) return;
  }
  const values = control instanceof HTMLFormElement ? readForm(control) : action.body && JSON.parse(action.body);
  await hook?.before?.(values);
  try {
    const answer = action.call ? await callApi(action, file ?? values) : null;
    if (control instanceof HTMLFormElement) {
      control.reset();
      if (!("keepOpen" in action)) control.closest("dialog")?.close();
    }
    if (action.done) toast(file ? `${file.name} ${action.done}` : action.done);
    await hook?.after?.(answer, control);
  } finally {
    // Also after a failure, whose cause may be a list that is out of date.
    await refreshLists().catch(showError);
  }
}

/**
 * Performs an action once at a time. A failure shows in the form that the control belongs to, or else as a toast.
 * @param {HTMLElement} control
 * @param {File} [file]
 */
async function run(control, file) {
  const button = control.querySelector('[type="submit"]') ?? control;
  const alert = control.closest("form")?.querySelector('[role="alert"]');
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  if (alert instanceof HTMLElement) say(alert, "");
  try {
    await perform(control, file);
  } catch (error) {
    if (alert instanceof HTMLElement && alert.isConnected) say(alert, describe(error));
    else showError(error);
  }
  button.ariaBusy = null;
}

document.addEventListener("click", ({ target }) => {
  const button = target instanceof Element && target.closest("button");
  if (!button) return;
  // Closing a menu first gives the focus back to its button, where a dialog can return it.
  /** @type {HTMLElement | null} */ (button.closest(".menu"))?.hidePopover();
  if (button.matches("[data-close]")) button.closest("dialog")?.close();
  else if (button.matches("[data-upload]")) pickFile((file) => run(button, file));
  else if (button.matches("[data-call], [data-dialog], [data-more], [data-hook]")) run(button);
});

document.addEventListener("submit", (event) => {
  if (!(event.target instanceof HTMLFormElement && event.target.dataset.call)) return;
  event.preventDefault();
  run(event.target);
});
