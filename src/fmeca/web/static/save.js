// Downloads. They go through a request, so that a refusal is shown and not saved as a file.
import { ask, element, request } from "./common.js";

export async function save(button, url, body) {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  try {
    const response = await request(body ? "POST" : "GET", url, body);
    const name = response.headers.get("Content-Disposition").split("filename*=UTF-8''")[1];
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: decodeURIComponent(name) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    const caution = response.headers.get("X-Caution");
    if (caution) ask("Before you pass it on", decodeURIComponent(caution), ["Close"]);
  } finally {
    button.ariaBusy = null;
  }
}
