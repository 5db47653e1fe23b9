// The account page: signing out, the password and API tokens.
import { Refusal, api, ask, element } from "./common.js";
import { onSubmit, sure } from "./forms.js";

document.getElementById("sign-out")?.addEventListener("click", async () => {
  await api("DELETE", "/api/account/session");
  location.assign("/sign-in");
});

onSubmit("password", async ({ current, fresh, again }) => {
  if (fresh !== again) throw new Refusal(422, { message: "The two new passwords differ.\nType them again." });
  await api("PUT", "/api/account/password", { current, new: fresh });
  await ask("The password is changed", "You are signed out of every other browser.", ["Close"]);
  location.reload();
});

onSubmit("token", async ({ label }) => {
  const { token } = await api("POST", "/api/account/tokens", { label });
  const field = element("input", { className: "secret", value: token, readOnly: true, ariaLabel: "The token" });
  field.onfocus = () => field.select();
  const hint = element("p", {}, "Copy it now with Ctrl+C, and keep it like a password. It cannot be shown again.");
  await ask(`The token for “${label}”`, element("div", { className: "stack" }, hint, field), ["Done"]);
  location.reload();
});

for (const button of document.querySelectorAll("[data-revoke]")) {
  button.onclick = async () => {
    const label = button.dataset.revoke;
    if (!(await sure(`Revoke “${label}”?`, "A script that uses it stops working at once.", "Revoke"))) return;
    await api("DELETE", `/api/account/tokens?${new URLSearchParams({ label })}`);
    location.reload();
  };
}
