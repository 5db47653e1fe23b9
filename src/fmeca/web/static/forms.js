// Forms that are sent through the API, and questions before a step that cannot be taken back.
import { Refusal, ask } from "./common.js";

// Calls `send` with the form's fields. A refusal is shown in the form. The page may lack the form.
export function onSubmit(id, send) {
  const form = document.getElementById(id);
  form?.addEventListener("submit", async (event) => {
    event.preventDefault();
    const [notice, button] = [form.querySelector("[role=alert]"), form.querySelector("button")];
    notice.hidden = button.disabled = true;
    try {
      await send(Object.fromEntries(new FormData(form)));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      Object.assign(notice, { textContent: error.message, hidden: false });
    } finally {
      button.disabled = false;
    }
  });
}

// Cancel is the main button, so that a stray Enter does no harm.
export const sure = async (title, text, verb) => (await ask(title, text, ["Cancel", verb])) === verb;
