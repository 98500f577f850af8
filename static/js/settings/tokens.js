import { get, request } from "../api.js";
import { config } from "../config.js";
import { copyable } from "../copyable.js";
import { confirmLoss, guarded, openDialog } from "../dialogs.js";
import { byId, field, fill, h } from "../dom.js";
import { date } from "../format.js";
import { askInDialog, choice, textField } from "../forms.js";
import { row } from "./row.js";

/** @typedef {{id: string, label: string, device: string, created_at: string}} Token */

/** @param {Token} token */
const labelOf = (token) => token.label || `Token ${token.id}`;

/** @param {Token} token */
async function revoke(token) {
  const effect = "Whatever uses this token is refused from now on. The positions that it sent stay.";
  if (!(await confirmLoss(`Revoke ${labelOf(token)}?`, "Revoke token", effect))) return;
  await request("DELETE", `tokens/${token.id}`).finally(loadTokens);
}

/** @param {Token} token */
function tokenRow(token) {
  const scope = token.device ? `Write-only, for ${token.device}` : "Full access";
  return row(
    labelOf(token),
    [h("strong", {}, labelOf(token)), h("p", { class: "hint" }, `${scope} · created ${date(token.created_at)}`)],
    { Revoke: () => revoke(token) },
  );
}

export async function loadTokens() {
  if (config.accounts) fill(byId("token-list"), (await get("tokens")).map(tokenRow));
}

async function create() {
  const device = textField("Device", { name: "device", required: true });
  const scopes = h(
    "fieldset",
    { class: "choices" },
    h("legend", {}, "Access"),
    choice(
      "Write-only",
      { type: "radio", name: "scope", value: "device", checked: true },
      "Adds positions to one device, and reads nothing.",
    ),
    choice("Full", { type: "radio", name: "scope", value: "full" }, "Can do all that you can."),
  );
  scopes.onchange = () => {
    const form = /** @type {HTMLFormElement} */ (scopes.form);
    device.hidden = field(form, "device").disabled = field(form, "scope").value === "full";
  };
  let secret = "";
  const content = [textField("What it is for", { name: "label", required: true }), scopes, device];
  await askInDialog("Create a token", content, "Create", async (form) => {
    const data = new FormData(form);
    const body = { label: data.get("label"), device: data.get("device") ?? "" };
    secret = (await request("POST", "tokens", { body })).token;
  });
  if (!secret) return;
  const use = "Send it as “Authorization: Bearer …”, or in place of your password.";
  const shown = openDialog(
    "Your new token",
    [h("p", {}, "Copy it now: it is not shown again."), copyable("the token", secret), h("p", { class: "hint" }, use)],
    [h("button", {}, "Done")],
  );
  await Promise.all([shown, loadTokens()]);
}

if (config.accounts) byId("add-token").onclick = guarded(create);
