// The page History.
import { api, ask, element, toast, when } from "./common.js";
import { mayEdit, study } from "./live.js";
import { showResult } from "./result.js";
import { save } from "./save.js";

const byId = (id) => document.getElementById(id);
const cell = (content, className = "") => element("td", { className }, content);
const button = (label, onclick) => element("button", { onclick }, label);
let [changes, revisions, loads] = [[], [], 0];

function compare(old = byId("old").value, now = byId("new").value) {
  const versions = new Map(changes.map(({ version }) => [version, `Version ${version}`]));
  for (const { version, name } of revisions) versions.set(version, `${name} (version ${version})`);
  for (const version of [old, now]) if (version && !versions.has(Number(version))) versions.set(Number(version), `Version ${version}`);
  const options = () => [...versions].sort(([a], [b]) => b - a).map(([value, text]) => element("option", { value }, text));
  byId("old").replaceChildren(...options());
  byId("new").replaceChildren(element("option", { value: "" }, "The latest"), ...options());
  [byId("old").value, byId("new").value] = [old, now];
  const url = `${study}/comparison?${new URLSearchParams({ old, ...(now && { new: now }) })}`;
  byId("excel").href = `${url}&format=xlsx`;
  byId("comparison").hidden = false;
  return showResult(byId("difference"), url);
}

function open(old, now) {
  compare(old, now);
  byId("comparison").scrollIntoView({ block: "start" });
}

async function post(path, body) {
  toast((await api("POST", `${study}/${path}`, body)).summary);
}

async function restore(version, called) {
  const text = "The study becomes what it was then, for everybody. The later versions stay in the history.";
  if ((await ask(`Restore ${called}?`, text, ["Restore", "Cancel"])) === "Restore") await post("restore", { version });
}

function table(id, headings, rows) {
  const head = element("tr", {}, headings.map((text) => element("th", {}, text)));
  byId(id).replaceChildren(...(rows.length ? [head, ...rows] : []));
}

function line({ version, author, time }, what, buttons) {
  const tools = element("div", { className: "tools" }, buttons);
  return element("tr", {}, cell(version, "tight muted"), cell(what), cell(author, "tight"), cell(when(time), "tight"), cell(tools, "tight"));
}

function draw() {
  const latest = changes[0].version;
  const restoring = (version, called) => mayEdit && version < latest && button("Restore", () => restore(version, called));
  const ofRevision = (revision) =>
    line(revision, element("strong", {}, revision.name), [
      button("Compare", () => open(revision.version, "")),
      button("Download", ({ target }) => save(target, `${study}/workbook?version=${revision.version}`)),
      restoring(revision.version, `“${revision.name}”`),
    ]);
  const ofChange = ({ version, summary, ...change }) => {
    const tags = revisions.filter((each) => each.version === version).map(({ name }) => element("span", { className: "tag" }, name));
    return line({ version, ...change }, [`${summary} `, ...tags], [
      version > 1 && button("Show", () => open(version - 1, version)),
      version > 1 && mayEdit && button("Undo", () => post(`changes/${version}/undo`)),
      restoring(version, `version ${version}`),
    ]);
  };
  table("revisions", ["Version", "Name", "Named by", "When", ""], revisions.map(ofRevision));
  table("changes", ["Version", "Change", "Who", "When", ""], changes.map(ofChange));
  byId("unnamed").hidden = revisions.length > 0;
  byId("earlier").hidden = changes.at(-1).version === 1;
}

async function load() {
  const turn = ++loads;
  const found = await Promise.all(["changes", "revisions"].map((part) => api("GET", `${study}/${part}`)));
  if (turn !== loads) return;
  [changes, revisions] = found;
  draw();
  if (!byId("comparison").hidden) compare();
}

byId("old").onchange = byId("new").onchange = () => compare();
byId("close").onclick = () => (byId("comparison").hidden = true);
byId("earlier").onclick = async () => {
  changes.push(...(await api("GET", `${study}/changes?until=${changes.at(-1).version - 1}`)));
  draw();
};
byId("naming")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  // The version in view, and not one that somebody saves this very moment.
  await api("POST", `${study}/revisions`, { name: new FormData(event.target).get("name"), version: changes[0].version });
  event.target.reset();
  await load();
});

async function propose(file) {
  const form = new FormData();
  form.append("file", file);
  [byId("proposal").hidden, byId("comparison").hidden, byId("take").disabled] = [false, true, true];
  const response = await showResult(byId("proposed"), `${study}/workbook/comparison`, { body: form });
  if (!response) return;
  byId("take").disabled = false;
  byId("take").onclick = async () => {
    byId("take").disabled = true;
    try {
      // Only onto the version that it was compared with.
      await post(`workbook?version=${response.headers.get("X-Version")}`, form);
      byId("proposal").hidden = true;
    } catch (error) {
      propose(file);
      throw error;
    }
  };
}

byId("leave").onclick = () => (byId("proposal").hidden = true);
byId("upload")?.addEventListener("click", () => byId("copy").click());
byId("copy")?.addEventListener("change", ({ target }) => {
  if (target.files.length) propose(target.files[0]);
  target.value = "";
});
document.addEventListener("study-changed", load);
load();
