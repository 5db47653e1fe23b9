// AG Grid, showing one sheet, with the focus and the selected block. It changes no cell.
import { AllCommunityModule, ModuleRegistry, createGrid, themeQuartz } from "../ag-grid.js";
import { mayEdit } from "../live.js";
import { columnsOf } from "./columns.js";
import { followCell } from "./editor.js";

ModuleRegistry.registerModules([AllCommunityModule]);

const theme = themeQuartz.withParams({
  fontFamily: "inherit",
  fontSize: 13,
  headerFontSize: 12.5,
  headerFontWeight: 600,
  foregroundColor: "var(--ink)",
  accentColor: "var(--blue)",
  headerTextColor: "var(--navy)",
  headerBackgroundColor: "var(--wash)",
  borderColor: "var(--rule)",
  cellHorizontalPadding: 7,
  columnBorder: true,
  headerColumnBorder: true,
  headerColumnResizeHandleColor: "transparent",
  wrapperBorder: false,
  wrapperBorderRadius: 0,
});
const NAVIGATION = /^(Arrow|Page|Home|End|Tab)/;
const span = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, i) => Math.min(a, b) + i);

export class View {
  sheet = null;
  showsHeader = false;
  // Which rows pass the filter; null for all.
  passes = null;
  // The corner of the block that the focus left, as a row's index and a column's id.
  #anchor = null;
  #painted = null;
  #dragging = false;
  // The focus, if rows moved under it while the keyboard was elsewhere.
  #parked = null;
  // The column in which a run of Tabs began. Enter returns to it, as in Excel.
  #home = null;
  #columns = "";
  #rows = [];

  constructor(container, onFocus) {
    this.container = container;
    this.api = createGrid(container, {
      theme,
      rowData: [],
      getRowId: ({ data }) => data.key,
      defaultColDef: {
        suppressMovable: true,
        wrapHeaderText: true,
        cellDataType: false,
        suppressKeyboardEvent: ({ event }) => !NAVIGATION.test(event.key),
      },
      headerHeight: 52,
      rowHeight: 42,
      animateRows: false,
      tooltipShowDelay: 600,
      suppressScrollOnNewData: true,
      suppressRowHoverHighlight: true,
      localeText: { noRowsToShow: "No rows", noMatchingRows: "No row passes the filter" },
      rowClassRules: {
        above: ({ data }) => data.row !== undefined && data.row <= this.sheet.header,
        spare: ({ data }) => data === this.sheet.spare,
      },
      isExternalFilterPresent: () => this.passes !== null,
      doesExternalFilterPass: ({ data }) => data === this.sheet.spare || this.passes(data),
      postSortRows: ({ nodes }) => this.#blanksLast(nodes),
      onBodyScroll: followCell,
      onSortChanged: () => this.select(null),
      onCellFocused: () => {
        if (this.#anchor) this.#paint();
        onFocus();
      },
      onCellMouseOver: ({ event, rowIndex, column }) => {
        if (event.buttons === 1 && this.#dragging) this.#extendTo(rowIndex, column.getColId());
      },
    });
    const note = (event) => {
      if (event.type === "mousedown" ? !event.target.closest(".ag-cell") : !NAVIGATION.test(event.key)) return;
      this.select(event.shiftKey && event.key !== "Tab" ? (this.#anchor ?? this.#corner()) : null);
      this.#parked = null;
      this.#home = event.key === "Tab" ? (this.#home ?? this.#corner()?.letter) : null;
      this.#dragging = event.type === "mousedown";
    };
    container.addEventListener("keydown", note, true);
    container.addEventListener("mousedown", note, true);
    addEventListener("mouseup", () => (this.#dragging = false));
  }

  #blanksLast(nodes) {
    const sorted = this.api?.getColumnState().find(({ sort }) => sort)?.colId;
    const weight = ({ data }) => (data === this.sheet.spare ? 2 : Number(sorted in data && data[sorted] === null));
    if (sorted) nodes.sort((a, b) => weight(a) - weight(b));
  }

  // Rows stay where they are after an edit, even if they no longer fit the order or the filter.
  draw(sheet = this.sheet) {
    const other = sheet !== this.sheet;
    const focus = other ? null : this.focus;
    const active = this.container.contains(document.activeElement);
    this.sheet = sheet;
    if (other) this.#home = null;
    if (other) this.api.updateGridOptions({ rowData: (this.#rows = []), columnDefs: [] });
    const columnDefs = columnsOf(sheet, (index, letter) => this.#holds(index, letter));
    const columns = JSON.stringify([columnDefs.map((c) => [c.colId, c.headerName, c.cellClass]), sheet.ranking?.classes]);
    if (other || columns !== this.#columns) this.api.updateGridOptions({ columnDefs });
    this.#columns = columns;
    const rows = sheet.rows.filter((row) => this.showsHeader || !(row.row <= sheet.header));
    if (mayEdit) rows.push(sheet.spare);
    if (rows.length !== this.#rows.length || rows.some((row, i) => row !== this.#rows[i])) {
      this.api.setGridOption("rowData", (this.#rows = rows));
      this.#anchor = null;
      // The focus stays with its row, or a key would land in the row that somebody else has put there.
      const index = focus && (this.indexOf(focus.row) ?? focus.index);
      if (focus && active) this.go(index, focus.letter, false);
      else if (focus) this.#parked = focus;
    }
    this.api.refreshCells({ force: true, suppressFlash: true });
    followCell();
  }

  filter(passes) {
    this.passes = passes;
    this.api.onFilterChanged();
    this.select(null);
  }

  get sorted() {
    return this.api.getColumnState().some(({ sort }) => sort);
  }

  unsort() {
    this.api.applyColumnState({ defaultState: { sort: null } });
  }

  set lines(count) {
    this.container.style.setProperty("--lines", count);
    this.api.setGridOption("rowHeight", 8 + 17 * count);
  }

  get count() {
    return this.api.getDisplayedRowCount();
  }

  get letters() {
    return this.sheet.columns.map(({ letter }) => letter);
  }

  get #ids() {
    return this.api.getAllDisplayedColumns().map((column) => column.getColId()).slice(1);
  }

  rowAt(index) {
    return this.api.getDisplayedRowAtIndex(index)?.data;
  }

  indexOf(row) {
    return this.api.getRowNode(row.key)?.rowIndex ?? null;
  }

  #corner() {
    const cell = this.api.getFocusedCell();
    const parked = this.#parked && this.indexOf(this.#parked.row);
    if (parked !== null && !this.container.contains(document.activeElement)) return { index: parked, letter: this.#parked.letter };
    return cell && { index: cell.rowIndex, letter: cell.column.getColId() };
  }

  // `column` is undefined outside the sheet's own columns.
  get focus() {
    const corner = this.#corner();
    const row = corner && this.rowAt(corner.index);
    return row ? { ...corner, row, column: this.sheet.columns.find(({ letter }) => letter === corner.letter) } : null;
  }

  go(index, letter, scroll = true) {
    if (!this.count) return;
    const within = Math.max(0, Math.min(index, this.count - 1));
    const column = this.api.getColumn(letter) ? letter : this.#ids[0];
    if (scroll) {
      this.api.ensureIndexVisible(within);
      this.api.ensureColumnVisible(column);
    }
    this.select(null);
    this.#parked = null;
    // A cell that is not drawn yet could not take the next key.
    this.api.flushAllAnimationFrames();
    this.api.setFocusedCell(within, column);
  }

  leave() {
    document.activeElement.blur();
    this.api.clearFocusedCell();
  }

  // From a cell that was just edited. Tab goes on in the next row, or more typing would replace what was typed.
  move(index, letter, [down, right], key) {
    const { letters } = this;
    const at = letters.indexOf(letter) + right;
    if (key === "Tab" && at === letters.length) [key, down] = ["Enter", 1];
    const home = right > 0 && key === "Enter" ? (this.#home ?? letters[0]) : this.#home;
    this.go(index + down, (key === "Enter" && home) || (letters[at] ?? letter));
    if (down || right) this.#home = key === "Tab" ? (home ?? letter) : null;
  }

  #extendTo(index, letter) {
    this.#anchor ??= this.#corner();
    this.api.setFocusedCell(index, letter);
  }

  select(anchor) {
    const had = this.#anchor;
    this.#anchor = anchor;
    if (had || anchor) this.#paint();
  }

  selectAll() {
    this.#anchor = { index: this.count - 1 - Number(mayEdit), letter: this.letters.at(-1) };
    this.#extendTo(0, this.letters[0]);
    this.#paint();
  }

  #paint() {
    const [a, b] = [this.#anchor, this.#corner()];
    this.#painted = a && b && { rows: [a.index, b.index].sort((x, y) => x - y), letters: this.#between(a, b) };
    this.api.refreshCells({ force: true, suppressFlash: true });
  }

  #holds(index, letter) {
    const block = this.#anchor && this.#painted;
    return Boolean(block) && index >= block.rows[0] && index <= block.rows[1] && block.letters.includes(letter);
  }

  // A row's number stands for all its cells.
  #between(a, b) {
    if (a.letter === "row" || b.letter === "row") return this.letters;
    const ids = this.#ids;
    return span(ids.indexOf(a.letter), ids.indexOf(b.letter)).map((i) => ids[i]);
  }

  // The selected rows from the top, and the ids of the selected columns.
  get block() {
    const focus = this.focus;
    if (!focus) return null;
    const anchor = this.#anchor ?? focus;
    const rows = span(anchor.index, focus.index).map((index) => this.rowAt(index)).filter(Boolean);
    return { top: Math.min(anchor.index, focus.index), rows, ids: this.#between(anchor, focus) };
  }

  placeOf({ row, letter }) {
    const cell = this.container.querySelector(`[row-id="${row.key}"] [col-id="${letter}"]`);
    return (cell ?? this.container).getBoundingClientRect();
  }
}
