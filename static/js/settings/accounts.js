// The first account, the viewer's own, and for an administrator everyone's.

import { get, replaceSession, request } from "../api.js";
import { config } from "../config.js";
import { confirmLoss, guarded, toast } from "../dialogs.js";
import { byId, field, fill, h } from "../dom.js";
import { date } from "../format.js";
import { askInDialog, choice, onSubmit, textField } from "../forms.js";
import { loadDevices } from "./devices.js";
import { row } from "./row.js";

/** @typedef {{name: string, admin: boolean, created_at: string}} Account */

const managing = config.accounts && config.admin;

/** @param {string} name */
const path = (name) => `accounts/${encodeURIComponent(name)}`;
const passwordFields = () => byId("password-fields", HTMLTemplateElement).content.cloneNode(true);
// An account takes over the devices of its name, and leaves them to the administrators when it goes.
const refresh = () => Promise.all([loadAccounts(), loadDevices()]);

/** @param {HTMLFormElement} form */
function newPassword(form) {
  const { value } = field(form, "password");
  if (value !== field(form, "again").value) throw new Error("The two passwords differ");
  return value;
}

async function add() {
  const content = [
    textField("Name", { name: "name", required: true }),
    passwordFields(),
    choice("Administrator", { name: "admin" }),
  ];
  await askInDialog("Add an account", content, "Add", (form) => {
    const body = { name: field(form, "name").value, password: newPassword(form), admin: field(form, "admin").checked };
    return request("POST", "accounts", { body });
  });
  await refresh();
}

/** @param {Account} account */
function setPassword({ name }) {
  const content = [passwordFields(), h("p", { class: "hint" }, "Their browsers are logged out. Tokens stay valid.")];
  return askInDialog(`Set a password for ${name}`, content, "Set the password", async (form) => {
    await request("PATCH", path(name), { body: { password: newPassword(form) } });
    toast(`The password of ${name} is set.`);
  });
}

/** @param {Account} account */
async function toggleAdmin({ name, admin }) {
  const powers = "Administrators change feeds and filters, and can set anyone's password or remove their account.";
  if (!admin && !(await confirmLoss(`Make ${name} an administrator?`, "Make administrator", powers))) return;
  await request("PATCH", path(name), { body: { admin: !admin } }).finally(loadAccounts);
}

/** @param {Account} account */
async function remove({ name }) {
  const confirmed = await confirmLoss(
    `Remove ${name}?`,
    "Remove account",
    "They can no longer log in. Their tokens, their sharing and their list of imports go too.",
    "Their devices and positions stay, and administrators can then see and delete them.",
  );
  if (confirmed) await request("DELETE", path(name)).finally(refresh);
}

/** @param {Account} account */
function accountRow(account) {
  const other = account.name !== config.user;
  const facts = [!other && "You", account.admin ? "Administrator" : "Member", `since ${date(account.created_at)}`];
  return row(
    account.name,
    [h("strong", {}, account.name), h("p", { class: "hint" }, facts.filter(Boolean).join(" · "))],
    {
      "Set password": other && (() => setPassword(account)),
      [account.admin ? "Make member" : "Make admin"]: other && (() => toggleAdmin(account)),
      Remove: other && (() => remove(account)),
    },
  );
}

export async function loadAccounts() {
  if (managing) fill(byId("account-list"), (await get("accounts")).map(accountRow));
}

if (managing) byId("add-account").onclick = guarded(add);

const first = document.getElementById("first-account");
if (first instanceof HTMLFormElement) {
  onSubmit(first, async () => {
    await replaceSession("POST", "accounts", {
      body: { name: field(first, "name").value, password: newPassword(first) },
    });
    location.reload();
  });
}

const own = document.getElementById("password-form");
if (own instanceof HTMLFormElement) {
  onSubmit(own, async () => {
    const body = { current_password: field(own, "current").value, password: newPassword(own) };
    await replaceSession("PATCH", path(config.user), { body });
    own.reset();
    byId("password-change", HTMLDetailsElement).open = false;
    toast("Your password is changed.");
  });
}
