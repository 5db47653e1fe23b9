// The box in which a cell is edited, with the criteria of a rating or the other choices below it.
import { element } from "../common.js";

const MOST = 60;

// `done(text, step)` gets null if the edit is given up, and the way to the next cell as [rows, columns].
export function openEditor(place, column, text, done) {
  const box = element("textarea", { value: text, rows: 1, ariaLabel: column.heading || column.letter });
  const list = element("ul", { role: "listbox" });
  const editor = element("div", { className: `editor${column.rating ? " rating" : ""}` }, box, list);
  let choices = [];
  let open = true;

  function close(value, step) {
    if (!open) return;
    open = false;
    editor.remove();
    done(value, step);
  }

  function offer() {
    const typed = box.value.trim().toLowerCase();
    const fits = ({ value, label }) => column.rating || box.value === text || `${value} ${label}`.toLowerCase().includes(typed);
    choices = column.choices.filter(fits).slice(0, column.rating ? undefined : MOST);
    list.replaceChildren(
      ...choices.map(({ value, label, criterion }) =>
        element(
          "li",
          { role: "option", onclick: () => close(value, [0, 0]) },
          element("b", {}, value),
          element("span", {}, label && element("strong", {}, `${label} `), criterion),
        ),
      ),
    );
    mark();
  }

  const current = () => choices.findIndex(({ value }) => value.toLowerCase() === box.value.trim().toLowerCase());

  function mark() {
    [...list.children].forEach((item, i) => (item.ariaSelected = String(i === current())));
    box.style.height = "0";
    box.style.height = `${Math.min(Math.max(box.scrollHeight + 4, place.height), 260)}px`;
    editor.style.top = `${Math.max(8, Math.min(place.top, innerHeight - editor.offsetHeight - 8))}px`;
    list.children[current()]?.scrollIntoView({ block: "nearest" });
  }

  box.oninput = offer;
  box.onkeydown = (event) => {
    const back = event.shiftKey ? -1 : 1;
    if (event.isComposing) return;
    if (event.key === "Escape") close(null, [0, 0]);
    else if (event.key === "Tab") close(box.value, [0, back]);
    else if (event.key === "Enter" && event.altKey) document.execCommand("insertLineBreak");
    else if (event.key === "Enter") close(box.value, [back, 0]);
    else if (choices.length && ["ArrowUp", "ArrowDown"].includes(event.key)) {
      const next = current() + (event.key === "ArrowUp" ? -1 : 1);
      box.value = choices[Math.max(0, Math.min(next, choices.length - 1))].value;
      mark();
    } else return;
    event.preventDefault();
  };
  // A look at another window does not end the edit.
  box.onblur = () => document.activeElement !== box && close(box.value, null);
  list.onmousedown = (event) => event.preventDefault();

  const width = Math.max(place.width, column.rating && column.choices.some((c) => c.criterion) ? 560 : 300);
  const left = Math.min(place.left, innerWidth - width - 12);
  Object.assign(editor.style, { width: `${width}px`, left: `${left}px` });
  if (column.rating) Object.assign(box.style, { width: `${place.width}px`, marginLeft: `${place.left - left}px` });
  document.body.append(editor);
  offer();
  box.focus();
  box.setSelectionRange(text.length, text.length);
  return box;
}
