// Calls to the server as the signed-in user, and messages about them.

export const csrfToken = () => document.querySelector('meta[name="csrf-token"]').content;

/** Send JSON or FormData. Resolves to the Response; throws the server's sentence, with `status`. */
export async function send(url, { method = "GET", body, signal } = {}) {
  const headers = { "X-CSRFToken": csrfToken() };
  if (body !== undefined && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(url, { method, body, headers, signal });
  if (response.ok) return response;
  const data = await response.json().catch(() => ({}));
  const message = data.detail ?? Object.values(data).flat().filter((part) => typeof part === "string").join(" ");
  throw Object.assign(new Error(message || `The server answered ${response.status}.`), { status: response.status, data });
}

export const json = async (url, options) => (await send(url, options)).json();

export function toast(text, level = "error") {
  document.querySelector(".toast")?.remove();
  const note = Object.assign(document.createElement("p"), { className: `notice toast ${level}`, textContent: text });
  note.setAttribute("role", "alert");
  document.body.append(note);
  setTimeout(() => note.remove(), level === "error" ? 8000 : 2000);
}
