// Sends dropped or chosen files in parts, so that no request is large, and opens their preview.
import { csrfToken, json, send } from "./http.js";

const PART_FILES = 100;
const PART_BYTES = 32e6;

const form = document.querySelector("[data-upload]");
const sending = form.querySelector("[data-sending]");
const failure = form.querySelector("[data-failure]");
let busy = false;

/** Every file under a dropped entry, with its path. */
async function* walk(entry) {
  if (entry.name.startsWith(".")) return;
  if (entry.isFile) {
    yield { path: entry.fullPath.slice(1), file: await new Promise((resolve, reject) => entry.file(resolve, reject)) };
    return;
  }
  const reader = entry.createReader();
  // A folder is read a hundred entries at a time.
  for (let some; (some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const child of some) yield* walk(child);
  }
}

async function dropped(transfer) {
  // The items are gone after the first await.
  const items = [...transfer.items].filter(({ kind }) => kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const found = [];
  for (const [entry, file] of items) {
    if (!entry) found.push({ path: file.name, file });
    else for await (const each of walk(entry)) found.push(each);
  }
  return found;
}

function* parts(files) {
  let part = [];
  let bytes = 0;
  for (const each of files) {
    part.push(each);
    bytes += each.file.size;
    if (part.length < PART_FILES && bytes < PART_BYTES) continue;
    yield part;
    [part, bytes] = [[], 0];
  }
  if (part.length) yield part;
}

/** XMLHttpRequest, since fetch does not tell how much has been sent. */
function post(url, part, onProgress) {
  const body = new FormData();
  for (const { path, file } of part) {
    body.append("paths", path);
    body.append("files", file, "file");
  }
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", url);
    request.responseType = "json";
    request.setRequestHeader("X-CSRFToken", csrfToken());
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onerror = () => reject(new Error("The connection broke, or a file could not be read."));
    request.onload = () =>
      request.status < 300 ? resolve() : reject(new Error(request.response?.detail ?? `The server answered ${request.status}.`));
    request.send(body);
  });
}

const sizeOf = (files) => files.reduce((sum, { file }) => sum + file.size, 0);

async function upload(coming) {
  if (busy) return;
  busy = true;
  failure.hidden = true;
  let address;
  try {
    const files = await coming;
    if (!files.length) throw new Error("There were no files in it.");
    const total = Math.max(1, sizeOf(files));
    const show = (bytes) => {
      sending.querySelector("progress").value = bytes / total;
      sending.querySelector("p").textContent = `Uploading: ${(bytes / 1e6).toFixed(1)} of ${(total / 1e6).toFixed(1)} MB`;
    };
    show(0);
    sending.hidden = false;
    const { id } = await json(form.dataset.upload, { method: "POST", body: {} });
    address = form.dataset.uploads.replace(/0\/$/, `${id}/`);
    let sent = 0;
    for (const part of parts(files)) {
      await post(`${address}files/`, part, (share) => show(sent + share * sizeOf(part)));
      sent += sizeOf(part);
    }
    busy = false;
    location.assign(form.dataset.preview.replace("/0/", `/${id}/`));
  } catch (error) {
    busy = false;
    sending.hidden = true;
    failure.textContent = `The upload stopped. ${error.message} Drop the files again.`;
    failure.hidden = false;
    // Where the server cannot be reached, the corpus's page offers what arrived instead.
    if (address) send(address, { method: "DELETE" }).catch(() => {});
  }
}

function take(target) {
  if (target.type !== "file" || !target.files.length) return;
  upload([...target.files].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
  target.value = "";
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => take(target));
// On a slow connection, files can be chosen before this script has come.
for (const input of form.elements) take(input);

// The whole page takes a drop: a near miss would otherwise make the browser open the file.
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  form.classList.add("over");
});
addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || form.classList.remove("over"));
addEventListener("drop", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  form.classList.remove("over");
  upload(dropped(event.dataTransfer));
});
for (const type of ["job-ended", "beforeunload"]) addEventListener(type, (event) => busy && event.preventDefault());
