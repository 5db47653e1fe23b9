// Sorting, filtering and paging. A column holds its distinct texts, least first and the blank last,
// and a code for each row that points into them.

const collator = new Intl.Collator(undefined, { numeric: true });
const grouped = (number) => number.toLocaleString("en");

// For each code, its place in rising order.
function places(column) {
  const codes = column.texts.slice(0, -1).map((_, code) => code);
  if (column.collate) codes.sort((a, b) => collator.compare(column.texts[a], column.texts[b]));
  const found = [];
  codes.forEach((code, place) => (found[code] = place));
  return found;
}

function sorted(rows, column, direction) {
  column.places ??= places(column);
  const blank = column.texts.length - 1;
  const keys = column.codes.map((code) => (code === blank ? blank : direction * column.places[code]));
  return rows.slice().sort((a, b) => keys[a] - keys[b]);
}

// The rows in which every word stands somewhere. 1200 also finds 1,200.
function filtered(rows, columns, query) {
  for (const word of query.toLowerCase().split(/\s+/).filter(Boolean)) {
    const hits = columns.map((column) => {
      column.lower ??= column.texts.map((text) =>
        column.kind === "number" ? `${text} ${text.replaceAll(",", "")}` : text.toLowerCase(),
      );
      return column.lower.map((text) => text.includes(word));
    });
    rows = rows.filter((row) => columns.some((column, i) => hits[i][column.codes[row]]));
  }
  return rows;
}

function tableRow(columns, row) {
  const line = document.createElement("tr");
  for (const column of columns) {
    const code = column.codes[row];
    let holder = line.insertCell();
    holder.className = column.kind;
    if (column.styles[code]) {
      holder = holder.appendChild(document.createElement("span"));
      holder.style.cssText = column.styles[code];
    }
    holder.textContent = column.texts[code];
  }
  return line;
}

// `kept` is how the reader had left an earlier copy of the table, and `drawn` is told of each line that is made.
// Gives a function that tells how the table stands now. `signal` ends its listening for a print.
export function enliven(section, { kept, drawn, signal } = {}) {
  const columns = JSON.parse(section.querySelector("script").textContent);
  const { total, pageRows, printRows } = Object.fromEntries(
    Object.entries(section.dataset).map(([key, value]) => [key, Number(value)]),
  );
  const [filter, body, pager] = ["input", "tbody", ".pager"].map((part) => section.querySelector(part));
  const statuses = section.querySelectorAll("[role=status], .printed");
  const headers = [...section.querySelectorAll("th")];
  const all = columns[0].codes.map((_, row) => row);
  let ordered = all;
  let rows = all;
  let page = 0;
  let sort = null;
  const lastPage = () => Math.max(Math.ceil(rows.length / pageRows) - 1, 0);

  function show(start, length, printing) {
    const part = rows.slice(start, start + length);
    body.replaceChildren(...part.map((row) => tableRow(columns, row)));
    if (drawn) part.forEach((row, i) => drawn(body.rows[i], row));
    const query = filter.value.trim();
    const range = `Rows ${grouped(start + 1)}–${grouped(start + part.length)} of `;
    const sentences = [];
    if (query) sentences.push(`${grouped(rows.length)} of ${grouped(all.length)} rows match “${query}”.`);
    if (part.length < rows.length || (!query && all.length < total)) {
      sentences.push(`${range}${query ? "these" : grouped(total)}${printing ? " are printed" : ""}.`);
    }
    if (sort) sentences.push(`Sorted by ${headers[sort.index].textContent}.`);
    for (const status of statuses) status.textContent = sentences.join(" ");
  }

  function showPage() {
    show(page * pageRows, pageRows, false);
    pager.hidden = lastPage() === 0;
    for (const button of pager.children) button.disabled = page === (button.dataset.step < 0 ? 0 : lastPage());
  }

  function refresh(wanted = 0) {
    rows = filtered(ordered, columns, filter.value);
    page = Math.min(wanted, lastPage());
    showPage();
  }

  function order(index, direction) {
    sort = direction ? { index, direction } : null;
    ordered = direction ? sorted(all, columns[index], direction) : all;
    for (const header of headers) header.removeAttribute("aria-sort");
    if (direction) headers[index].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  }

  // Rising, then falling, then the report's own order.
  function sortBy(index) {
    order(index, sort?.index !== index ? 1 : sort.direction === 1 ? -1 : 0);
    refresh();
  }

  headers.forEach((header, index) => {
    header.tabIndex = 0;
    header.addEventListener("click", () => sortBy(index));
    header.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      sortBy(index);
    });
  });
  for (const button of pager.children) {
    button.addEventListener("click", () => {
      page = Math.min(Math.max(page + Number(button.dataset.step), 0), lastPage());
      showPage();
      section.scrollIntoView();
    });
  }
  filter.value = kept?.query ?? filter.value;
  filter.hidden = all.length < 2 && !filter.value;
  filter.addEventListener("input", () => refresh());
  addEventListener("beforeprint", () => show(0, printRows, true), { signal });
  addEventListener("afterprint", showPage, { signal });
  const index = headers.findIndex((header) => header.textContent === kept?.by);
  if (index >= 0) order(index, kept.direction);
  refresh(kept?.page);
  return () => ({ query: filter.value, by: headers[sort?.index]?.textContent, direction: sort?.direction, page });
}
