// A result inside a page. It stands in a shadow root, so that the report's styles and the page's do not meet.
import { enliven } from "/report/page.js";
import { Refusal, element, request } from "./common.js";

const styles = Promise.all(
  ["/report/page.css", "/static/result-body.css"].map(async (url) =>
    new CSSStyleSheet().replace(await (await request("GET", url)).text()),
  ),
);
const views = new WeakMap();

function viewOf(container) {
  if (views.has(container)) return views.get(container);
  const host = element("div", { className: "result" });
  const root = host.attachShadow({ mode: "open" });
  root.append(element("p", { className: "waiting" }, "Working…"));
  // An address cannot point into a shadow root.
  root.addEventListener("click", (event) => {
    const link = event.target.closest("nav a");
    if (!link) return;
    event.preventDefault();
    root.getElementById(link.hash.slice(1)).scrollIntoView({ behavior: "smooth" });
  });
  views.set(container, { host, root, tables: new Map() });
  return views.get(container);
}

// Makes a line of a table lead to its row in the study's grid.
function linker(section, study) {
  const data = section.querySelector("script.places");
  if (!study || !data) return undefined;
  const { column, names, sheets, rows, cells } = JSON.parse(data.textContent);
  return (line, i) => {
    const sheet = names[sheets[i]];
    if (!sheet || !rows[i]) return;
    const query = new URLSearchParams({ sheet, row: rows[i], ...(cells[i] && { cell: cells[i] }) });
    const href = `/studies/${study}/tables?${query}`;
    const cell = [line.cells[column], line.cells[column - 1], ...line.cells].find((each) => each?.textContent);
    if (!cell) return;
    cell.append(element("a", { href, title: `Open row ${rows[i]} of ${sheet}` }, [...cell.childNodes]));
    line.className = "placed";
    line.onclick = (event) => {
      if (!event.target.closest("a") && !String(getSelection())) location.assign(href);
    };
  };
}

// To the place that a refusal names. In a study of CSV files, that is a file and not a sheet.
function linkTo(study, { file, sheet = file?.replace(/\.\w+$/, ""), cell, row = cell?.match(/\d+/)?.[0] }) {
  if (!sheet || !row) return null;
  const query = new URLSearchParams({ sheet, row, ...(cell && { cell }) });
  return element("a", { href: `/studies/${study}/tables?${query}` }, cell ? `Open cell ${cell}` : `Open row ${row}`);
}

// A message that sends the reader to the column mapping leads there, and to the table that it speaks of.
function linkMapping(root, study) {
  const name = "“Column mapping”";
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (study && walker.nextNode()) texts.push(walker.currentNode);
  for (const text of texts.filter((node) => node.data.includes(name) && node.parentElement?.closest("p, li"))) {
    const parts = text.data.split(name);
    const link = (before) => {
      const table = before.match(/of the table (\w+) \(under $/)?.[1];
      return element("a", { href: `/studies/${study}/reading${table ? `#table-${table}` : ""}` }, name);
    };
    text.replaceWith(...parts.flatMap((part, i) => (i < parts.length - 1 ? [part, link(part)] : [part])));
  }
}

// A table's sorting, filter, page and focus pass to the new table of the same title.
function fill(view, html, study) {
  const titleOf = (section) => section?.querySelector("h2").textContent;
  const active = view.root.activeElement;
  const typing = active?.matches("input") && [titleOf(active.closest("section")), active.selectionStart];
  const parsed = element("template", { innerHTML: html }).content;
  linkMapping(parsed, study);
  view.listening?.abort();
  view.listening = new AbortController();
  const sections = [...parsed.querySelectorAll("section.table")];
  for (const section of sections) {
    const kept = view.tables.get(titleOf(section))?.();
    const options = { kept, drawn: linker(section, study), signal: view.listening.signal };
    view.tables.set(titleOf(section), enliven(section, options));
  }
  view.root.replaceChildren(parsed);
  const filter = typing && sections.find((section) => titleOf(section) === typing[0])?.querySelector("input");
  if (!filter) return;
  filter.focus({ preventScroll: true });
  filter.setSelectionRange(typing[1], typing[1]);
}

// Shows the fragment at `url`, or why there is none. Of several calls, only the last one's answer is shown.
// With `body` the request is a POST. With `study`, an id, rows lead to its grid. Gives the response, if it was shown.
export async function showResult(container, url, { body, study } = {}) {
  const view = viewOf(container);
  const { host, root } = view;
  if (host.parentNode !== container) container.replaceChildren(host);
  view.asking?.abort();
  const { signal } = (view.asking = new AbortController());
  const address = new URL(url, location.href);
  address.searchParams.set("format", "fragment");
  container.setAttribute("aria-busy", "true");
  // Figures that may be out of date must not look current for long.
  const fading = host.animate({ opacity: 0.35 }, { delay: 350, duration: 200, fill: "forwards" });
  try {
    if (!root.adoptedStyleSheets.length) root.adoptedStyleSheets = await styles;
    const response = await request(body ? "POST" : "GET", address, body, signal);
    const html = await response.text();
    if (signal.aborted) return null;
    fill(view, html, study);
    return response;
  } catch (error) {
    if (signal.aborted) return null;
    const text = error instanceof Refusal ? error.message : "The result did not arrive whole.\nLoad the page again.";
    const link = error instanceof Refusal && study && linkTo(study, error.body);
    const [problem, ...remedy] = text.split("\n");
    const lines = [element("strong", {}, problem), remedy.join("\n"), link && [" ", link]];
    root.replaceChildren(element("p", { className: "refusal", role: "alert" }, ...lines));
    linkMapping(root, study);
    return null;
  } finally {
    fading.cancel();
    if (!signal.aborted) container.removeAttribute("aria-busy");
  }
}
