// Corrections of the column mapping. After each, the server draws the page again.
import { api, request } from "./common.js";
import { study } from "./live.js";

const shown = () => document.getElementById("reading");

async function redraw() {
  const html = await (await request("GET", location.href)).text();
  const next = new DOMParser().parseFromString(html, "text/html").getElementById("reading");
  if (!next || Number(next.dataset.version) < Number(shown().dataset.version)) return;
  const controls = () => [...shown().querySelectorAll("select, input, button")];
  const focused = controls().indexOf(document.activeElement);
  shown().replaceWith(next);
  controls()[focused]?.focus({ preventScroll: true });
}

function put(reading, version = Number(shown().dataset.version)) {
  return api("PUT", `${study}/reading`, { ...reading, version });
}

function withRole(reading, select) {
  const { target, letter, role: old } = select.dataset;
  const column = Object.fromEntries(Object.entries(reading.column ?? {}).filter(([role]) => role !== old));
  // Several columns may be set aside, so that role is a list.
  const aside = (reading.column?.unused?.split(",") ?? []).filter((one) => ![letter, target].includes(one));
  if (select.value === "unused") aside.push(letter);
  else if (select.value) column[select.value] = target;
  else if (old !== "unused") column[old] = "none";
  if (aside.length) column.unused = aside.join(",");
  else delete column.unused;
  // A table that was not recognised is meant for certain only if its sheet is named.
  const { sheet, candidate } = select.closest("section").dataset;
  return { ...reading, column, ...(candidate !== undefined && { sheet: [sheet] }) };
}

async function attach(reading, file) {
  const form = new FormData();
  form.append("file", file);
  const { version } = await api("POST", `${study}/files`, form);
  if (file.name.endsWith(".toml") && !reading.scheme) await put({ ...reading, scheme: file.name }, version);
}

function send(control) {
  const reading = JSON.parse(shown().dataset.reading);
  if (control.dataset.target) return put(withRole(reading, control));
  if (control.dataset.remove) return api("DELETE", `${study}/files/${control.dataset.remove}`);
  return {
    scheme: () => put({ ...reading, scheme: control.value }),
    sheet: () => put({ ...reading, sheet: control.value ? [control.value] : [] }),
    legends: () => put({ ...reading, ignore_legends: control.checked }),
    attach: () => attach(reading, control.files[0]),
    reset: () => put({}),
  }[control.id]();
}

// One at a time, so that each builds on the one before.
let last = Promise.resolve();
const correct = (control) => (last = last.catch(() => {}).then(() => send(control).finally(redraw)));

document.addEventListener("change", ({ target }) => correct(target));
document.addEventListener("click", ({ target }) => target.matches("#reading button") && correct(target));
document.addEventListener("study-changed", ({ detail }) => detail.version > Number(shown().dataset.version) && redraw());
