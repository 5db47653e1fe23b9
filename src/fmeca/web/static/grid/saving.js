// Sends changes one after another, and fetches the outcome once none is waiting.
import { Refusal, api, ask, element, toast, when } from "../common.js";
import { study } from "../live.js";
import { editEnded } from "./editor.js";

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
// The server knows by it a change that is sent a second time.
export const newKey = () => crypto.getRandomValues(new Uint32Array(3)).join();

export class Saver {
  waiting = [];
  undos = [];
  redos = [];
  #running = null;
  #stale = false;

  // `fetch()` asks for the sheet and gives a function that shows it. `behind()` tells whether a later version is
  // known of. `tell(text, bad)` shows how saving goes.
  constructor(fetch, behind, tell) {
    Object.assign(this, { fetch, behind, tell });
  }

  refresh() {
    this.#stale = true;
    return this.catchUp();
  }

  // Gives how saving went, once all is sent and shown.
  catchUp() {
    return (this.#running ??= this.#due ? this.#run() : null);
  }

  get #due() {
    return this.waiting.length > 0 || this.#stale || this.behind();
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

  made(version) {
    return [this.undos.at(-1), this.redos.at(-1)].includes(version);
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
    let outcome = this.waiting.length ? "Saved" : null;
    try {
      while (this.#due) {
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
      this.#running = null;
      if (outcome) this.tell(outcome, outcome !== "Saved");
    }
    return outcome;
  }

  async #patiently(send, excuse) {
    let told = false;
    for (;;) {
      try {
        return await send();
      } catch (error) {
        if (![0, 502, 503, 504].includes(error.status)) throw error;
        // The server says why, if it is its database or its disk.
        if (error.status && error.body.message && !told) {
          toast(error.message, "warning");
          told = true;
        }
        if (excuse || this.waiting.length) this.tell("Not saved yet: no connection. Keep this page open.", true);
        await pause(1.5);
      }
    }
  }

  post(path, body, method = "POST") {
    const key = { "Idempotency-Key": newKey() };
    return this.#patiently(() => api(method, `${study}/${path}`, body, undefined, key), true);
  }

  // Sends a batch of edits, and lets the user settle any conflict.
  async send(batch) {
    batch.key = newKey();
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

// A question that comes unasked. The user may be typing on, and those keys must not answer it.
async function interrupt(...question) {
  await editEnded();
  let last = performance.now();
  const swallow = (event) => {
    if (performance.now() - last > 800) return removeEventListener("keydown", swallow, true);
    last = performance.now();
    event.preventDefault();
  };
  addEventListener("keydown", swallow, true);
  const answer = ask(...question);
  Object.assign(document.querySelector("dialog:last-of-type h2"), { tabIndex: -1 }).focus();
  return answer.finally(() => removeEventListener("keydown", swallow, true));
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
  return (await interrupt("Somebody changed this before you", content, buttons, "broad")) === "Use mine";
}

function settle(batch, clashes, mine) {
  const found = new Map(clashes.map((clash) => [`${clash.id} ${clash.column}`, clash]));
  batch.set = batch.set.flatMap(([row, letter, was, now]) => {
    const clash = found.get(`${row} ${letter}`);
    if (!clash) return [[row, letter, was, now]];
    return mine && clash.cell ? [[row, letter, clash.theirs, now]] : [];
  });
  for (const { id: row, column, theirs } of clashes) {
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
  return (await interrupt("This was not saved", content, ["Try again", "Discard it"])) === "Try again";
}
