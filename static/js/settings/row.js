import { guarded } from "../dialogs.js";
import { h } from "../dom.js";

/**
 * Returns an entry of a ul.rows: what it is, and buttons for what can be done to it.
 * @param {string} name
 * @param {import("../dom.js").Child[]} description
 * @param {Record<string, false | (() => Promise<unknown>)>} actions by label; false leaves one out
 */
export function row(name, description, actions) {
  const buttons = Object.entries(actions).map(
    ([label, action]) =>
      action &&
      h(
        "button",
        {
          type: "button",
          class: "small",
          "aria-label": `${label} ${name}`,
          "data-key": `${label} ${name}`,
          click: guarded(action),
        },
        label,
      ),
  );
  return h("li", {}, h("div", {}, ...description), h("div", { class: "actions" }, ...buttons));
}
