// One sheet as this page knows it: the server's last word, with the user's unsaved edits laid over it.

const SCORES = ["row", "rank", "risk", "share", "rpn", "class", "reason"];
let keys = 0;

// A row gets its `id` from the server, but has a `key` from the start.
const newRow = (own = {}) => ({ key: String(++keys), own, saved: {}, taken: {}, flags: {} });

export const shownText = (row, letter) => row.own[letter] ?? row.taken[letter] ?? "";

export class Sheet {
  rows = [];
  byId = new Map();
  unsaved = new Set();
  // Typing into this last row adds one.
  spare = newRow();

  // `view.cells` holds only the rows that differ from the version that was here.
  take(view) {
    const { rows, cells, ...about } = view;
    Object.assign(this, about);
    for (const row of this.unsaved) row.own = { ...row.saved };
    this.unsaved.clear();
    for (const [id, saved, taken] of cells) {
      if (!this.byId.has(id)) this.byId.set(id, newRow());
      Object.assign(this.byId.get(id), { id, saved, taken, own: { ...saved } });
    }
    this.rows = rows.id.map((id, i) => {
      const row = this.byId.get(id);
      for (const key of SCORES) row[key] = rows[key]?.[i] ?? null;
      return row;
    });
  }

  flag(flags) {
    for (const row of this.rows) row.flags = {};
    for (const [id, letter, level] of flags) if (this.byId.has(id)) this.byId.get(id).flags[letter] = level;
  }

  write(row, letter, text) {
    if (text) row.own[letter] = text;
    else delete row.own[letter];
    this.unsaved.add(row);
  }

  // New rows with these cells, from a place in `rows`.
  insert(cells, place = this.rows.length) {
    const made = cells.map((own, i) => (i || place < this.rows.length ? newRow(own) : this.#useSpare(own)));
    this.rows = [...this.rows.slice(0, place), ...made, ...this.rows.slice(place)];
    return made;
  }

  #useSpare(own) {
    const row = Object.assign(this.spare, { own });
    this.spare = newRow();
    return row;
  }

  adopt(rows, ids) {
    rows.forEach((row, i) => this.byId.set((row.id = ids[i]), row));
  }

  remove(rows) {
    const gone = new Set(rows);
    this.rows = this.rows.filter((row) => !gone.has(row));
  }
}
