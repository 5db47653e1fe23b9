// Blocks of cells as Excel puts them on the clipboard: tabs between cells, and quotes around awkward ones.

// Excel also leaves a quote that merely starts a text as it is, so a quoted cell must end at its closing quote.
const CELL = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))([\t\n]|$)/y;

export function parseBlock(text) {
  const whole = text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const rows = [[]];
  CELL.lastIndex = 0;
  for (;;) {
    const [, quoted, plain, end] = CELL.exec(whole);
    const awkward = quoted !== undefined && /[\t\n"]/.test(quoted);
    rows.at(-1).push((awkward ? quoted.replaceAll('""', '"') : (plain ?? `"${quoted}"`)).trim());
    if (!end) return rows;
    if (end === "\n") rows.push([]);
  }
}

// Excel would run a text that starts as a formula does. A space keeps it text, and is trimmed on the way back.
const harmless = (text) => (/^[=+\-@]/.test(text) && !/^[+-]?[\d.,]*$/.test(text) ? ` ${text}` : text);
const quote = (text) => (/[\t\n]|^"/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export function blockText(rows) {
  const lines = rows.map((row) => row.map((text) => quote(harmless(text))).join("\t"));
  // A last line that is blank counts only if it is ended.
  return lines.join("\r\n") + (lines.at(-1) === "" ? "\r\n" : "");
}
