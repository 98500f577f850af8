// A table of the template liveTable. Changes wait while it is paused or someone is reading it.

import { byId, fill, h, say } from "../dom.js";

/**
 * Returns a cell's second, quieter line.
 * @param {string} text
 */
export const detail = (text) => h("span", { class: "detail", title: text }, text);

/**
 * Returns the function that offers the table new rows and a note to go below them. Those for another `subject` are
 * what the viewer just asked for, and never wait.
 * @param {string} id
 */
export function liveTable(id) {
  const [body, update, pause] = [byId(id), byId(`${id}-waiting`), byId(`${id}-pause`)];
  /** @type {{rows: HTMLElement[], note: string} | null} */
  let waiting = null;
  let shownSubject = "";
  let paused = false;

  function beingRead() {
    const selection = getSelection();
    const selecting = selection?.type === "Range" && body.contains(selection.anchorNode);
    const scrolledInto = body.getBoundingClientRect().top < byId("panel").getBoundingClientRect().top;
    const pointedAt = matchMedia("(hover: hover)").matches && body.matches(":hover");
    return selecting || scrolledInto || pointedAt || body.matches(":has(:focus-visible)");
  }

  function flush() {
    if (waiting) {
      fill(body, waiting.rows);
      say(byId(`${id}-note`), waiting.note);
    }
    waiting = null;
    update.hidden = true;
  }

  function updateUnlessBeingRead() {
    if (!paused && !beingRead()) flush();
    else update.hidden = !waiting || waiting.rows.map((row) => row.textContent).join("") === body.textContent;
  }

  update.onclick = flush;
  body.onpointerleave = () => setTimeout(updateUnlessBeingRead);
  pause.onclick = () => {
    paused = !paused;
    pause.textContent = paused ? "Resume" : "Pause";
    if (!paused) flush();
  };

  return (/** @type {string} */ subject, /** @type {HTMLElement[]} */ rows, /** @type {string} */ note) => {
    waiting = { rows, note };
    if (subject === shownSubject) updateUnlessBeingRead();
    else flush();
    shownSubject = subject;
  };
}
