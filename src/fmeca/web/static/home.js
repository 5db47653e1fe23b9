// Starting a study from files, from an example, or empty.
import { api } from "./common.js";

const [drop, refusal] = ["drop", "refusal"].map((id) => document.getElementById(id));
const label = drop.querySelector("strong");
const invitation = label.textContent;

async function start(body, page) {
  if (document.body.ariaBusy) return;
  document.body.ariaBusy = "true";
  refusal.hidden = true;
  try {
    const { id } = await api("POST", "/api/studies", body);
    location.assign(`/studies/${id}/${page}`);
  } catch (error) {
    Object.assign(refusal, { textContent: error.message, hidden: false });
  } finally {
    document.body.ariaBusy = null;
    label.textContent = invitation;
  }
}

function upload(files) {
  if (!files.length) return;
  const form = new FormData();
  for (const file of files) form.append("file", file);
  label.textContent = `Reading ${files[0].name}…`;
  start(form, "reading");
}

document.getElementById("file").onchange = ({ target }) => {
  upload([...target.files]);
  target.value = "";
};
// Anywhere on the page, or the browser would open a file that misses the box.
document.ondragover = (event) => {
  event.preventDefault();
  drop.classList.add("over");
};
document.ondragleave = () => drop.classList.remove("over");
document.ondrop = async (event) => {
  event.preventDefault();
  drop.classList.remove("over");
  const [files, entry] = [[...event.dataTransfer.files], event.dataTransfer.items[0]?.webkitGetAsEntry()];
  if (!entry?.isDirectory) return upload(files);
  const inside = await new Promise((resolve) => entry.createReader().readEntries(resolve));
  const plain = inside.filter(({ isFile, name }) => isFile && !name.startsWith("."));
  upload(await Promise.all(plain.map((each) => new Promise((resolve) => each.file(resolve)))));
};
document.getElementById("blank").onsubmit = (event) => {
  event.preventDefault();
  start(Object.fromEntries(new FormData(event.target)), "tables");
};
for (const button of document.querySelectorAll("[data-example]")) {
  button.onclick = () => start({ example: button.dataset.example }, "reading");
}
