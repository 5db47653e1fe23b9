// What every page shares: requests to the API, messages and dialogs.

// A proxy refuses without a message of ours.
const TOO_LARGE = "The file is too large for this server.\nAsk whoever runs it to raise the limit.";

export class Refusal extends Error {
  // A status of 0 means that no answer came.
  constructor(status, body) {
    super(body.message ?? (status === 413 ? TOO_LARGE : `The server answered with status ${status}. Try again.`));
    Object.assign(this, { status, body });
  }
}

// Send an object as JSON, or a FormData as it is. Gives the response, or throws a Refusal.
export async function request(method, url, body, signal, more = {}) {
  const headers = { "X-CSRF-Token": document.querySelector("meta[name=csrf]").content, ...more };
  if (body !== undefined && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  let response;
  try {
    response = await fetch(url, { method, headers, body, signal });
  } catch (error) {
    if (signal?.aborted) throw error;
    throw new Refusal(0, { message: "The server cannot be reached.\nCheck that it is running, and try again." });
  }
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => ({})));
  return response;
}

export async function api(...given) {
  const response = await request(...given);
  return response.status === 204 ? null : response.json();
}

// Children that are strings become text, never markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

// The level is "", "warning" or "error". An error stays until it is clicked.
export function toast(text, level = "") {
  const note = element("p", { className: `notice ${level}`, onclick: () => note.remove() }, text);
  const list = document.querySelector(".toasts");
  for (const old of list.children) if (old.textContent === text) old.remove();
  list.append(note);
  if (level !== "error") setTimeout(() => note.remove(), level ? 12000 : 4000);
}

// Gives the label of the button that was pressed, or "" on Escape. The first button is the main one.
export function ask(title, content, buttons, className = "") {
  const pressed = (label, i) =>
    element("button", { value: label, className: i ? "" : "primary", formNoValidate: i > 0 }, label);
  const form = element(
    "form",
    { method: "dialog", className: "stack" },
    element("h2", {}, title),
    typeof content === "string" ? element("p", {}, content) : content,
    element("div", { className: "line" }, buttons.map(pressed)),
  );
  const dialog = document.body.appendChild(element("dialog", { className }, form));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}

export const when = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

for (const time of document.querySelectorAll("time[datetime]")) time.textContent = when(time.dateTime);

// A refusal that no page handles is still shown.
addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  toast(event.reason.message, "error");
});
