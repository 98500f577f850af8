// Keeps current the lists that the server renders (web/fragments.go).

import { getHtml, link } from "./api.js";
import { dayOf } from "./days.js";
import { showError } from "./dialogs.js";
import * as format from "./format.js";
import { morph } from "./morph.js";
import { follow } from "./stream.js";
import { batched } from "./timing.js";

const POLL_MS = 5000;
const EVENT_DELAY_MS = 300;
/** @type {Record<string, number>} Events that can come many times a second, for hours. */
const LONGER_DELAYS_MS = { "location.stored": 5000 };

/** @type {(root: ParentNode, selector: string) => HTMLElement[]} */
const findAll = (root, selector) => [.../** @type {NodeListOf<HTMLElement>} */ (root.querySelectorAll(selector))];

/**
 * Fills in what depends on the viewer's zone, locale and units.
 * @param {ParentNode} root
 */
function localize(root) {
  for (const element of findAll(root, "[data-local]")) {
    const formatter = Reflect.get(format, element.dataset.local ?? "");
    element.textContent = formatter(...JSON.parse(element.dataset.args ?? ""));
  }
  for (const anchor of findAll(root, "a[data-days]")) {
    const [from, to] = JSON.parse(anchor.dataset.days ?? "").map(dayOf);
    const url = new URL(anchor.getAttribute("href") ?? "", location.href);
    anchor.setAttribute("href", link(url.pathname, { ...Object.fromEntries(url.searchParams), from, to }));
  }
}

/** @param {string} url */
export async function fetchFragment(url) {
  const template = document.createElement("template");
  template.innerHTML = await getHtml(url);
  localize(template.content);
  return template.content;
}

let requests = 0;
/** @type {WeakMap<HTMLElement, number>} The request that each list shows, so that a slow answer cannot undo a newer one. */
const shown = new WeakMap();

/** @param {HTMLElement} list */
async function refresh(list) {
  const request = ++requests;
  const fresh = await fetchFragment(list.dataset.list ?? "");
  if (request < (shown.get(list) ?? 0)) return;
  shown.set(list, request);
  morph(list, fresh);
  list.dispatchEvent(new Event("refreshed", { bubbles: true }));
}

export const refreshLists = (selector = "[data-list]") => Promise.all(findAll(document, selector).map(refresh));

/**
 * As `follow`, and refreshes each list of the page after the events that it names.
 * @type {typeof follow}
 */
export function followLists(load, handlers) {
  const all = { ...handlers };
  for (const list of findAll(document, "[data-list]")) {
    for (const event of list.dataset.events?.match(/\S+/g) ?? []) {
      const earlier = all[event];
      const refreshSoon = batched(LONGER_DELAYS_MS[event] ?? EVENT_DELAY_MS, () => refresh(list).catch(showError));
      all[event] = (frame) => {
        refreshSoon();
        return earlier?.(frame);
      };
    }
  }
  follow(() => Promise.all([refreshLists(), load()]), all);
  // A failure needs no message: the bar shows a server that cannot be reached.
  setInterval(() => document.hidden || refreshLists("[data-polled]").catch(() => {}), POLL_MS);
}

localize(document);
