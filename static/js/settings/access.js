// What the forms for accounts, tokens and OwnTracks need beyond their attributes.

import { defineHook } from "../actions.js";
import { copyable } from "../copyable.js";
import { openDialog } from "../dialogs.js";
import { byId, field, h } from "../dom.js";
import { cleanName } from "../format.js";

defineHook("first-account", { after: () => location.reload() });
defineHook("own-password", { after: () => byId("password-change").removeAttribute("open") });

defineHook("owntracks", {
  before(values) {
    // An absent secret stays as it is, and an empty one is removed.
    if (!values.secret && !values.remove) delete values.secret;
    delete values.remove;
  },
});

defineHook("token", {
  before: (values) => delete values.scope,
  after({ token }) {
    const use = "Send it as “Authorization: Bearer …”, or in place of your password.";
    openDialog(
      "Your new token",
      [h("p", {}, "Copy it now: it is not shown again."), copyable("the token", token), h("p", { class: "hint" }, use)],
      [h("button", {}, "Done")],
    );
  },
});

document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement && target.form && target.matches('#token-form [name="scope"]'))) return;
  field(target.form, "device").disabled = target.value === "full";
});

document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement && target.form && target.matches('#account-form [name="name"]'))) return;
  for (const choice of target.form.querySelectorAll("fieldset")) {
    choice.disabled = choice.dataset.name !== cleanName(target.value);
  }
});
