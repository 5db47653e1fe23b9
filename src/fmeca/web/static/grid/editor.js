// The box in which a cell is edited, with the criteria of a rating or the other choices below it.
import { element } from "../common.js";

const MOST = 60;
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

let active = null;
export const finishEdit = () => active?.finish();
export const editEnded = () => active && new Promise((resolve) => active.waiting.push(resolve));
export const followCell = () => active?.follow();

// With no `text`, the user is typing over the cell. `placeOf()` gives where the cell is now. `done(text, step, key)`
// gets null if the edit is given up, the way to the next cell as [rows, columns], and the key that led there.
export function openEditor(placeOf, column, text, done) {
  const place = placeOf();
  let typing = text === undefined;
  text ??= "";
  const box = element("textarea", { value: text, rows: 1, ariaLabel: column.heading || column.letter });
  const list = element("ul", { role: "listbox" });
  const editor = element("div", { className: `editor${column.rating ? " rating" : ""}` }, box, list);
  let choices = [];
  let open = true;

  function close(value, step, key) {
    if (!open) return;
    active.waiting.forEach((resolve) => resolve());
    [open, active] = [false, null];
    editor.remove();
    done(value, step, key);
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
    editor.style.top = `${Math.max(8, Math.min(placeOf().top, innerHeight - editor.offsetHeight - 8))}px`;
    list.children[current()]?.scrollIntoView({ block: "nearest" });
  }

  // As in Excel, an arrow ends what was typed over a cell. Only a half-typed choice is completed by it.
  function leaves({ key, shiftKey, ctrlKey }) {
    const completes = !column.rating && choices.length > 0 && ARROWS[key]?.[0];
    return typing && key in ARROWS && !(shiftKey || ctrlKey || completes);
  }

  box.oninput = offer;
  box.onmousedown = () => (typing = false);
  box.onkeydown = (event) => {
    const back = event.shiftKey ? -1 : 1;
    if (event.isComposing) return;
    if (event.key === "Escape") close(null, [0, 0]);
    else if (event.key === "Tab") close(box.value, [0, back], "Tab");
    else if (event.key === "Enter" && event.altKey) document.execCommand("insertLineBreak");
    else if (event.key === "Enter") close(box.value, [back, 0], "Enter");
    else if (event.key === "F2") typing = !typing;
    else if (leaves(event)) close(box.value, ARROWS[event.key]);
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
  active = { finish: () => close(box.value, [0, 0]), follow: mark, waiting: [] };
  offer();
  box.focus();
  box.setSelectionRange(text.length, text.length);
}
