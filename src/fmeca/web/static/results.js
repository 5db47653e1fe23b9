// A page of results: its options, which the address keeps, and following the study as it changes.
import { element } from "./common.js";
import { freshParts } from "./parts.js";
import { showResult } from "./result.js";
import { save } from "./save.js";

const [form, result, formats, lacking] = ["#options", "#result", ".formats", "#lacking"].map((part) =>
  document.querySelector(part),
);
const { study } = document.body.dataset;
const url = `/api/studies/${study}/results/${form.dataset.name}`;
const tab = new URLSearchParams(location.search).get("tab");
const chosen = () => new URLSearchParams([...new FormData(form)].filter(([, value]) => value.trim()));
let asked, shown, busy, again, changed;

function choose(values) {
  for (const [name, value] of values) {
    const field = form.elements.namedItem(name);
    if (!field) continue;
    // A choice that the study no longer has stays, so that the answer is a refusal and not another result.
    if (field.options && ![...field.options].some((option) => option.value === value)) {
      field.append(element("option", { value }, value));
    }
    if (field.type === "checkbox") field.checked = value === "true";
    else field.value = value;
    field.closest(".option").hidden = false;
  }
  placeSlider();
}

// The right end is no limit. A budget with a unit or separators is the server's to read, so there it is greyed.
function placeSlider() {
  const slider = form.querySelector("[type=range]");
  if (!slider) return;
  const text = form.elements.budget.value.trim();
  slider.classList.toggle("stale", Number.isNaN(Number(text)));
  slider.value = text || slider.max;
}

async function renewParts() {
  const putIn = await freshParts();
  const values = chosen();
  if (putIn()) choose(values);
}

// One request at a time, so that a dragged slider or a run of edits never heaps work on the server.
async function refresh() {
  again = true;
  if (busy) return;
  busy = true;
  while (again) {
    again = false;
    const renewing = changed && renewParts();
    changed = false;
    const query = asked;
    const address = [tab && new URLSearchParams({ tab }), query].filter(Boolean).join("&");
    history.replaceState(null, "", location.pathname + (address && `?${address}`));
    const response = await showResult(result, `${url}?${query}`, { study });
    shown = response && `${query}&version=${response.headers.get("X-Study-Version")}`;
    await renewing;
    const empty = !response && lacking.children.length > 0;
    lacking.hidden = !empty;
    result.hidden = empty;
    form.hidden = empty || !form.querySelector(".option");
    formats.hidden = !response;
  }
  busy = false;
}

// An edit of the study refreshes with the options last applied, and not with one that is half typed.
function show() {
  asked = String(chosen());
  refresh();
}

function apply(event) {
  event.preventDefault();
  if (String(chosen()) !== asked || event.type === "submit") show();
}

form.onsubmit = form.onchange = apply;
form.oninput = (event) => {
  const { type, value, max } = event.target;
  if (type !== "range") return placeSlider();
  form.elements.budget.value = Number(value) >= Number(max) ? "" : Number(value);
  event.target.classList.remove("stale");
  apply(event);
};
// The file is of the very version and options that are on the screen.
formats.onclick = ({ target }) => target.value && save(target, `${url}?format=${target.value}&${shown}`);
document.addEventListener("study-changed", () => {
  changed = true;
  refresh();
});
choose(new URLSearchParams(location.search));
result.hidden = lacking.children.length > 0;
show();
