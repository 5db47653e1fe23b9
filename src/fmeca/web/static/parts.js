// The parts of a page that depend on the study, which are marked `data-live`.
import { request } from "./common.js";

// As the server last wrote each.
const parts = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part, part.innerHTML]));
let asked = 0;

// Fetches the page again, and gives a function that puts in the parts that differ and tells whether any did.
export async function freshParts() {
  const turn = ++asked;
  const html = await request("GET", location.href).then((page) => page.text()).catch(() => "");
  const fresh = new DOMParser().parseFromString(html, "text/html");
  return () => {
    const differing = [...parts].filter(([part, old]) => turn === asked && (fresh.getElementById(part.id)?.innerHTML ?? old) !== old);
    for (const [part] of differing) {
      const next = fresh.getElementById(part.id);
      parts.set(part, next.innerHTML);
      part.replaceChildren(...next.childNodes);
      part.hidden = next.hidden;
    }
    return differing.length > 0;
  };
}
