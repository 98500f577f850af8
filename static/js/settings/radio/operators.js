import { get, link, request } from "../../api.js";
import { config } from "../../config.js";
import { confirmLoss, guarded } from "../../dialogs.js";
import { byId, h } from "../../dom.js";
import { isFormOf } from "../../radio/records.js";
import { revealRadio } from "../reveal.js";
import { row } from "../row.js";
import { entryForm, showRows } from "./form.js";

/** @typedef {import("../../radio/records.js").Operator} Operator */

/** @type {Operator[]} */
let operators = [];
/** Whose link the form is open for. */
let owner = config.user;

/** @param {string} callsign */
const path = (callsign) => `operators/${encodeURIComponent(callsign)}`;

const openForm = entryForm("operator", "callsign", async (data, isNew) => {
  const [callsign, home_grid] = ["callsign", "home_grid"].map((name) => String(data.get(name)).trim());
  const taken = isNew && operators.find((operator) => isFormOf(callsign, operator.callsign));
  if (taken) throw new Error(`${taken.callsign} is already linked`);
  await request("PUT", path(callsign), { body: { user: owner, home_grid, devices: data.getAll("device") } });
  await loadOperators();
});

/** @param {Operator} [operator] */
async function edit(operator) {
  /** @type {import("../../types.js").Device[]} */
  const devices = await get("devices");
  owner = operator?.user ?? config.user;
  const linked = operator?.devices ?? [];
  // The linked ones come first and in their order, which settles a tie between devices.
  const names = new Set([...linked, ...devices.filter(({ user }) => user === owner).map(({ device }) => device)]);
  const choices = byId("operator-devices");
  for (const label of choices.querySelectorAll("label")) label.remove();
  for (const value of names) {
    const box = { type: "checkbox", name: "device", value, class: "visually-hidden", checked: linked.includes(value) };
    choices.append(h("label", {}, h("input", box), value));
  }
  choices.hidden = names.size === 0;
  openForm(operator ? { callsign: operator.callsign, home_grid: operator.home_grid } : {});
}

/** @param {Operator} operator */
async function unlink({ callsign }) {
  const loss = "Its spots so far stay, but the track no longer places them.";
  if (!(await confirmLoss(`Unlink ${callsign}?`, "Unlink callsign", loss))) return;
  await request("DELETE", path(callsign));
  await loadOperators();
}

/** @param {Operator} operator */
function operatorRow(operator) {
  const { callsign, user, home_grid, devices, source, mine } = operator;
  const facts = [
    user !== config.user && `Linked by ${user || "another member"}`,
    mine && (devices.join(", ") || "All devices"),
    home_grid ? `home grid ${home_grid}` : "no home grid",
    source === "config" && "set in the config file",
  ];
  return row(
    callsign,
    [
      h("a", { href: link("/radio", { call: callsign }) }, h("strong", {}, callsign)),
      h("p", { class: "hint" }, facts.filter(Boolean).join(" · ")),
    ],
    {
      Edit: source !== "config" && mine && (() => edit(operator)),
      Unlink: source !== "config" && (mine || config.admin) && (() => unlink(operator)),
    },
  );
}

export async function loadOperators() {
  operators = await get("operators");
  showRows("operator-list", operators.map(operatorRow));
  if (operators.length) revealRadio();
}

byId("operator-add").onclick = guarded(() => edit());
