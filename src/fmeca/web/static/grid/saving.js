// Sends changes one after another, and fetches the outcome once none is waiting.
import { Refusal, api, ask, element, toast, when } from "../common.js";
import { study } from "../live.js";

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

export class Saver {
  waiting = [];
  undos = [];
  redos = [];
  #running = false;
  #stale = false;

  // `fetch()` asks for the sheet and gives a function that shows it. `tell(text, bad)` shows how saving goes.
  constructor(fetch, tell) {
    Object.assign(this, { fetch, tell });
    addEventListener("beforeunload", (event) => this.waiting.length && event.preventDefault());
  }

  refresh() {
    this.#stale = true;
    return this.#run();
  }

  // `task()` gives the server's answer, or nothing if the change was dropped.
  change(task, stack = this.undos, keepsRedos = false) {
    this.waiting.push(async () => {
      const saved = await task();
      if (!saved?.changed) return;
      stack.push(saved.version);
      if (!keepsRedos) this.redos.length = 0;
      for (const notice of saved.notices) toast(notice, "warning");
    });
    this.tell("Saving…");
    return this.refresh();
  }

  // To redo is to undo an undo.
  goBack(from, to) {
    const task = async () => {
      if (!from.length) return null;
      const saved = await this.post(`changes/${from.at(-1)}/undo`).finally(() => from.pop());
      toast(saved.summary);
      return saved;
    };
    return this.change(task, to, true);
  }

  async #run() {
    if (this.#running) return;
    this.#running = true;
    let outcome = this.waiting.length ? "Saved" : null;
    try {
      while (this.waiting.length || this.#stale) {
        if (this.waiting.length) {
          outcome ??= "Saved";
          await this.waiting[0]().catch((error) => {
            outcome = "Not saved";
            toast(error.message, "error");
            if (!(error instanceof Refusal)) reportError(error);
          });
          this.waiting.shift();
          continue;
        }
        this.#stale = false;
        const show = await this.#patiently(this.fetch, "");
        // An answer from before the user's latest edit would hide that edit.
        if (!this.waiting.length) show();
      }
    } finally {
      this.#running = false;
      if (outcome) this.tell(outcome, outcome !== "Saved");
    }
  }

  async #patiently(send, excuse) {
    for (;;) {
      try {
        return await send();
      } catch (error) {
        if (![0, 502, 503, 504].includes(error.status)) throw error;
        if (excuse || this.waiting.length) this.tell("Not saved yet: no connection. Keep this page open.", true);
        await pause(1.5);
      }
    }
  }

  post(path, body, method = "POST") {
    return this.#patiently(() => api(method, `${study}/${path}`, body), true);
  }

  // Sends a batch of edits, and lets the user settle any conflict.
  async send(batch) {
    batch.key = crypto.getRandomValues(new Uint32Array(3)).join();
    for (;;) {
      try {
        return await this.post("grid", batch);
      } catch (error) {
        const clashes = error.body?.conflicts ?? [];
        if (clashes.length) settle(batch, clashes, await choose(clashes));
        else if (!(await showRefusal(error, batch))) throw error;
      }
    }
  }
}

const quoted = (text) => text ?? element("i", { className: "muted" }, "blank");

async function choose(clashes) {
  const line = ({ cell, theirs, yours, author, time }) =>
    element(
      "tr",
      {},
      element("td", { className: "tight" }, cell ?? ""),
      element(
        "td",
        {},
        cell ? quoted(theirs) : element("i", {}, "The row is deleted"),
        author && element("div", { className: "muted small" }, `${author}, ${when(time)}`),
      ),
      element("td", {}, quoted(yours)),
    );
  const head = element("tr", {}, ["Cell", "Theirs", "Yours"].map((text) => element("th", {}, text)));
  const table = element("table", { className: "list" }, head, clashes.slice(0, 50).map(line));
  const more = clashes.length > 50 && element("p", {}, `And ${clashes.length - 50} more.`);
  const buttons = clashes.some(({ cell }) => cell) ? ["Keep theirs", "Use mine"] : ["Close"];
  const content = element("div", { className: "scrolls" }, table, more);
  return (await ask("Somebody changed this before you", content, buttons, "broad")) === "Use mine";
}

function settle(batch, clashes, mine) {
  const found = new Map(clashes.map((clash) => [`${clash.row} ${clash.column}`, clash]));
  batch.set = batch.set.flatMap(([row, letter, was, now]) => {
    const clash = found.get(`${row} ${letter}`);
    if (!clash) return [[row, letter, was, now]];
    return mine && clash.cell ? [[row, letter, clash.theirs, now]] : [];
  });
  for (const { row, column, theirs } of clashes) {
    if (!batch.delete[row]) continue;
    if (!mine) delete batch.delete[row];
    else if (theirs === null) delete batch.delete[row][column];
    else batch.delete[row][column] = theirs;
  }
}

// What was typed stays in view until the user lets it go. Gives whether to try again.
async function showRefusal(error, batch) {
  const typed = [...batch.set.map((cell) => cell[3]), ...batch.add.map((row) => Object.values(row).join("\t"))];
  const value = typed.filter(Boolean).join("\n");
  if (!value) return false;
  const kept = element("label", { className: "field" }, "What you typed", element("textarea", { value, rows: 4 }));
  const content = element("div", { className: "stack" }, element("p", {}, error.message), kept);
  return (await ask("This was not saved", content, ["Try again", "Discard it"])) === "Try again";
}
