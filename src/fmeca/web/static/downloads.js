// The page Downloads.
import { freshParts } from "./parts.js";
import { showResult } from "./result.js";
import { save } from "./save.js";

const tell = (details) => details.open && showResult(details.lastElementChild, details.dataset.url);
document.addEventListener("toggle", ({ target }) => target.dataset.url && tell(target), true);
document.addEventListener("study-changed", async () => {
  (await freshParts())();
  document.querySelectorAll("details").forEach(tell);
});

document.querySelector("main").onclick = async (event) => {
  const link = event.target.closest("a[download]");
  if (!link) return;
  event.preventDefault();
  await save(link, link.href);
  // Nobody should pass a form on without having been told what it leaves out.
  link.closest("tr").querySelector("details")?.setAttribute("open", "");
};
