// Waits for changes to the study, and fires `study-changed` on the document for each new version.
import { api, element } from "./common.js";

export const study = `/api/studies/${document.body.dataset.study}`;
export const mayEdit = document.body.dataset.role !== "viewer";

const people = document.querySelector(".people");
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
const TROUBLE = { 401: "Signed out: reload the page", 403: "No longer shared with you", 404: "No longer available" };

async function watch(signal) {
  let [others, missed] = ["", false];
  while (!signal.aborted) {
    try {
      const since = Number(document.body.dataset.version);
      const news = await api("GET", `${study}/live?${new URLSearchParams({ since, others })}`, undefined, signal);
      others = news.others;
      people.replaceChildren(...news.people.map((name) => element("span", {}, name)));
      // The database was restored from a backup, so nothing that this page knows can be built on.
      if (news.version < since) return location.reload();
      // What the page asked for while the connection was down has not come.
      if (news.version === since && !missed) continue;
      missed = false;
      document.body.dataset.version = news.version;
      document.dispatchEvent(new CustomEvent("study-changed", { detail: news }));
    } catch (error) {
      if (signal.aborted) return;
      const text = TROUBLE[error.status] ?? "No connection: this page may be out of date";
      people.replaceChildren(element("span", { className: "offline" }, text));
      [others, missed] = ["", true];
      await pause(2);
    }
  }
}

// A browser keeps only six connections to a server, so a hidden tab gives its own back.
let watching;
function follow() {
  watching?.abort();
  watching = new AbortController();
  if (!document.hidden) watch(watching.signal);
}
document.addEventListener("visibilitychange", follow);
follow();
