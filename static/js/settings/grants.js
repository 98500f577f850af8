// Sharing a device with other accounts.

import { get, request } from "../api.js";
import { config } from "../config.js";
import { describe, openDialog } from "../dialogs.js";
import { field, fill, h, say } from "../dom.js";
import { deviceLabel } from "../format.js";
import { choice, onSubmit, textField } from "../forms.js";
import { row } from "./row.js";

/** @typedef {import("../types.js").DeviceName} DeviceName */
/** @typedef {DeviceName & {reader: string}} Grant With an empty device it covers all of the user's. */

/**
 * @param {DeviceName} name
 * @param {Grant[]} grants
 */
export const grantsOf = ({ user, device }, grants) =>
  grants.filter((grant) => grant.user === user && [device, ""].includes(grant.device));

/** @param {Grant} grant */
export const readerLabel = ({ reader, device }) => (device ? reader : `${reader} (all devices)`);

/** @param {DeviceName} target */
export async function editGrants(target) {
  const list = h("ul", { class: "rows" });
  const alert = h("p", { class: "note bad", role: "alert", hidden: true });

  /** @param {Grant} grant */
  const unshare = (grant) =>
    request("DELETE", "grants", { query: grant })
      .then(load)
      .catch((error) => say(alert, describe(error)));

  async function load() {
    const rows = grantsOf(target, await get("grants")).map((grant) =>
      row(grant.reader, [h("strong", {}, readerLabel(grant))], { Unshare: () => unshare(grant) }),
    );
    fill(list, rows);
  }

  await load();
  const share = h("button", { type: "submit", class: "primary" }, "Share");
  const owner = target.user === config.user ? "my devices" : `the devices of ${target.user}`;
  const closed = openDialog(
    `Share ${deviceLabel(target)}`,
    [
      h("p", { class: "hint" }, "They see its live position and its whole history, and can change nothing."),
      list,
      textField("Name of the account", { name: "reader", required: true, autofocus: true }),
      choice(`All of ${owner}, later ones too`, { name: "all" }),
      alert,
    ],
    [h("button", { type: "button", click: () => share.closest("dialog")?.close() }, "Close"), share],
  );
  const form = /** @type {HTMLFormElement} */ (share.form);
  onSubmit(form, async () => {
    const device = field(form, "all").checked ? "" : target.device;
    await request("PUT", "grants", { query: { user: target.user, device, reader: field(form, "reader").value } });
    form.reset();
    await load();
  });
  await closed;
}
