// The page Downloads.
import { showResult } from "./result.js";
import { save } from "./save.js";

const tell = (details) => details.open && showResult(details.lastElementChild, details.dataset.url);
const forms = document.querySelectorAll("details");
for (const details of forms) details.ontoggle = () => tell(details);
document.addEventListener("study-changed", () => forms.forEach(tell));

for (const link of document.querySelectorAll("a[download]")) {
  link.onclick = async (event) => {
    event.preventDefault();
    await save(link, link.href);
    // Nobody should pass a form on without having been told what it leaves out.
    link.closest("tr").querySelector("details")?.setAttribute("open", "");
  };
}
