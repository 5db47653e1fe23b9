// A study's settings: its name, its members, and deleting it.
import { api } from "./common.js";
import { onSubmit, sure } from "./forms.js";
import { study } from "./live.js";

onSubmit("rename", async ({ title }) => {
  await api("PATCH", study, { name: title });
  location.reload();
});

onSubmit("share", async ({ who, as }) => {
  await api("PUT", `${study}/members`, { name: who, role: as });
  location.reload();
});

const FOR_GOOD = "Only an owner can give it back to you.";

for (const row of document.querySelectorAll("[data-member]")) {
  const [name, own] = [row.dataset.member, "own" in row.dataset];
  row.querySelector("select")?.addEventListener("change", async ({ target }) => {
    const role = target.value;
    // The list shows what is saved, whatever becomes of the request.
    target.value = target.querySelector("[selected]").value;
    if (own && !(await sure("Give up the role of owner?", FOR_GOOD, "Give it up"))) return;
    await api("PUT", `${study}/members`, { name, role });
    location.reload();
  });
  row.querySelector("button")?.addEventListener("click", async () => {
    if (own && !(await sure("Give up your place in this study?", FOR_GOOD, "Leave"))) return;
    await api("DELETE", `${study}/members?${new URLSearchParams({ name })}`);
    if (own) location.assign("/");
    else location.reload();
  });
}

document.getElementById("delete")?.addEventListener("click", async ({ target }) => {
  const text = "Its tables, revisions and history are deleted for every member. This cannot be undone.";
  if (!(await sure(`Delete “${target.dataset.name}”?`, text, "Delete for good"))) return;
  await api("DELETE", study);
  location.assign("/");
});
