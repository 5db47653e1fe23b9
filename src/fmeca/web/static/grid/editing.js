// What the user can do to cells and rows. Each shows at once, and is then saved as one change.
import { toast } from "../common.js";
import { mayEdit } from "../live.js";
import { blockText, parseBlock } from "./clipboard.js";
import { openEditor } from "./editor.js";
import { shownText } from "./sheet.js";

// `inOrder()` lifts any filter and sorting, under which a new row could not be found.
export function editing(view, saver, inOrder) {
  const real = (rows) => rows.filter((row) => row !== view.sheet.spare);

  // `cells` are [row, letter, the text that the user saw, the new text]. Gives the added rows.
  function change({ cells = [], add = [], above, below, remove = [] }) {
    const { sheet } = view;
    const set = cells.filter(([, , was, now]) => (was ?? "") !== now);
    if (!mayEdit || !(set.length || add.length || remove.length)) return [];
    for (const [row, letter, , now] of set) sheet.write(row, letter, now);
    const beside = above ?? below;
    const added = sheet.insert(add.map((own) => ({ ...own })), beside && sheet.rows.indexOf(beside) + Number(!above));
    const seen = remove.map((row) => [row, { ...row.own }]);
    sheet.remove(remove);
    // Ids are read only now, since a row that was just added has only now got one.
    saver.change(async () => {
      if (set.some(([row]) => !row.id)) return toast("Its row was not saved, so this edit was not either.", "error");
      const saved = await saver.send({
        sheet: sheet.sheet,
        set: set.map(([row, letter, was, now]) => [row.id, letter, was ?? null, now]),
        add,
        above: above?.id,
        below: below?.id,
        delete: Object.fromEntries(seen.filter(([row]) => row.id).map(([row, own]) => [row.id, own])),
      });
      sheet.adopt(added, saved.added);
      return saved;
    });
    // The server works while the grid is drawn.
    view.draw();
    return added;
  }

  function edit(fresh) {
    const focus = view.focus;
    if (!focus?.column || !mayEdit) return;
    const { row, letter, column } = focus;
    const [was, shown, spare] = [row.own[letter], shownText(row, letter), row === view.sheet.spare];
    view.go(focus.index, letter);
    openEditor(() => view.placeOf(focus), column, fresh ? undefined : shown, (typed, step, key) => {
      const text = typed?.trim();
      if (typed !== null && (text !== shown || (fresh && was === undefined))) {
        if (!spare) change({ cells: [[row, letter, was, text]] });
        else if (text && (view.sorted || view.passes)) inOrder();
        if (spare && text) change({ add: [{ [letter]: text }] });
      }
      if (step) view.move(view.indexOf(row) ?? focus.index, letter, step, key);
    });
  }

  function fill(rows, letters, textAt) {
    return rows.flatMap((row, i) =>
      letters.flatMap((letter, k) => {
        const text = textAt(i, k);
        return text === undefined ? [] : [[row, letter, row.own[letter], text]];
      }),
    );
  }

  function clear() {
    const { rows, ids } = view.block;
    change({ cells: fill(real(rows), ids.filter((id) => view.letters.includes(id)), () => "") });
  }

  function paste(text) {
    const { top, rows, ids } = view.block;
    const block = parseBlock(text);
    const width = block.reduce((most, row) => Math.max(most, row.length), 0);
    const first = view.letters.indexOf(ids[0]);
    if (first < 0 || first + width > view.letters.length) {
      const room = first < 0 ? 0 : view.letters.length - first;
      return toast(`The block has ${width} columns, and ${room} can take it from here.\nPaste further left, or add columns.`, "error");
    }
    if (block.length === 1 && width === 1 && real(rows).length) {
      return change({ cells: fill(real(rows), ids.filter((id) => view.letters.includes(id)), () => block[0][0]) });
    }
    const letters = view.letters.slice(first, first + width);
    const targets = real(block.map((_, i) => view.rowAt(top + i)).filter(Boolean));
    const cellsOf = (texts) => Object.fromEntries(texts.map((cell, k) => [letters[k], cell]).filter(([, cell]) => cell));
    const add = block.slice(targets.length).map(cellsOf);
    change({ cells: fill(targets, letters, (i, k) => block[i][k]), add });
    if (add.length && (view.sorted || view.passes)) return inOrder();
    view.go(top, letters[0]);
    view.select({ index: top + block.length - 1, letter: letters.at(-1) });
  }

  function copy() {
    const { rows, ids } = view.block;
    const textOf = (row, id) => (view.letters.includes(id) ? shownText(row, id) : String(row[id] ?? ""));
    return blockText(real(rows).map((row) => ids.map((id) => textOf(row, id))));
  }

  function insert(add, where) {
    const letter = view.focus?.letter;
    inOrder();
    const [first] = change({ add, ...where });
    if (first) view.go(view.indexOf(first), letter);
  }

  const chosen = () => real(view.block?.rows ?? []);

  function duplicate() {
    const copied = view.sheet.columns.filter(({ role }) => role !== "id").map(({ letter }) => letter);
    const cellsOf = (row) => copied.map((letter) => [letter, shownText(row, letter)]).filter(([, text]) => text);
    insert(chosen().map((row) => Object.fromEntries(cellsOf(row))), { below: chosen().at(-1) });
  }

  function deleteRows() {
    const [remove, top, letter] = [chosen(), view.block?.top, view.focus?.letter];
    if (!remove.length || !mayEdit) return;
    change({ remove });
    view.go(top, letter);
  }

  return {
    edit,
    clear,
    paste,
    copy,
    duplicate,
    chosen,
    deleteRows,
    addBelow: () => insert([{}], { below: chosen().at(-1) }),
    addAbove: () => insert([{}], { above: chosen()[0] }),
    undo: () => saver.goBack(saver.undos, saver.redos),
    redo: () => saver.goBack(saver.redos, saver.undos),
  };
}
