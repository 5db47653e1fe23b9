// Corrections of the column mapping. After each, the server draws the page again.
import { api, request, toast } from "./common.js";
import { study } from "./live.js";

const WAITING = Symbol("waiting");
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

// The sheets of the worksheet are chosen apart from those of the named tables, which read `events=Sheet2`.
function withWorksheets(reading, names) {
  const old = JSON.parse(shown().dataset.worksheets);
  return { ...reading, sheet: [...names, ...(reading.sheet ?? []).filter((one) => !old.includes(one))] };
}

function withTable(reading, select) {
  const { spare, chosen } = select.dataset;
  const changed = [chosen, select.value].filter(Boolean);
  const sheet = (reading.sheet ?? []).filter((one) => one !== spare && !changed.some((table) => one.startsWith(`${table}=`)));
  // What was said of a table's columns was said of its earlier sheet.
  const column = Object.entries(reading.column ?? {}).filter(([role]) => !changed.includes(role.split(".")[0]));
  if (select.value) sheet.push(`${select.value}=${spare}`);
  return { ...reading, sheet, column: Object.fromEntries(column) };
}

function withRole(reading, select) {
  const { target, letter, role: old } = select.dataset;
  const section = select.closest("section");
  const { sheet, candidate, table } = section.dataset;
  const stated = JSON.parse(shown().dataset.stated);
  const unused = table ? `${table}.unused` : "unused";
  const column = Object.fromEntries(Object.entries(reading.column ?? {}).filter(([role]) => role !== old));
  // Several columns may be set aside, so that role is a list. It replaces any in the settings.
  const earlier = table
    ? [...section.querySelectorAll("select")].filter(({ value }) => value === unused).map(({ dataset }) => dataset.letter)
    : (reading.column?.unused ?? stated.aside).split(/\s*[,;]\s*/);
  const aside = earlier.filter((one) => one && ![letter, `$${letter}`, target].includes(one));
  if (old && old !== unused && (!select.value || stated.keys.includes(old))) column[old] = "none";
  if (select.value === unused) aside.push(letter);
  else if (select.value) column[select.value] = target;
  if (aside.length || stated.keys.includes(unused)) column[unused] = aside.join(",");
  else delete column[unused];
  // A table that was not recognised is meant for certain only if its sheet is named.
  return candidate === undefined ? { ...reading, column } : withWorksheets({ ...reading, column }, [sheet]);
}

// A table may lack two columns that it needs. The first choice then waits on the page for the second.
async function putRole(reading, select) {
  const next = withRole(reading, select);
  try {
    return await put(next);
  } catch (error) {
    if (error.body?.code !== "missing-column" || !select.value || select.value.endsWith("unused")) throw error;
    shown().dataset.reading = JSON.stringify(next);
    select.dataset.role = select.value;
    toast(`This choice is saved with the next.\n${error.message}`, "warning");
    return WAITING;
  }
}

async function attach(reading, file) {
  const form = new FormData();
  form.append("file", file);
  const { version } = await api("POST", `${study}/files`, form);
  if (file.name.endsWith(".toml") && !reading.scheme) await put({ ...reading, scheme: file.name }, version);
}

function send(control) {
  const reading = JSON.parse(shown().dataset.reading);
  if (control.dataset.target) return putRole(reading, control);
  if (control.dataset.spare) return put(withTable(reading, control));
  if (control.dataset.remove) return api("DELETE", `${study}/files/${control.dataset.remove}`);
  return {
    scheme: () => put({ ...reading, scheme: control.value }),
    sheet: () => put(withWorksheets(reading, control.value ? [control.value] : [])),
    legends: () => put({ ...reading, ignore_legends: control.checked }),
    attach: () => attach(reading, control.files[0]),
    reset: () => put({}),
  }[control.id]();
}

async function apply(control) {
  let outcome;
  try {
    outcome = await send(control);
  } finally {
    if (outcome !== WAITING) await redraw();
  }
}

// One at a time, so that each builds on the one before.
let last = Promise.resolve();
const correct = (control) => (last = last.catch(() => {}).then(() => apply(control)));

document.addEventListener("change", ({ target }) => correct(target));
document.addEventListener("click", ({ target }) => target.matches("#reading button") && correct(target));
document.addEventListener("study-changed", ({ detail }) => detail.version > Number(shown().dataset.version) && redraw());
