// Requests that outlast a dropped connection or a restarting server. All are safe to repeat.

const waiting = new Set();
const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

function report(request, stuck) {
  waiting[stuck ? "add" : "delete"](request);
  document.dispatchEvent(new CustomEvent("connection", { detail: { lost: waiting.size > 0 } }));
}

/** Resolves to the body, read by `as`. Throws, with `status` and `code`, only if it is refused. */
export async function request(url, { method = "GET", body, as = "json" } = {}) {
  const self = {};
  const headers = body ? { "Content-Type": "application/json" } : {};
  for (let attempt = 1; ; attempt++) {
    const control = new AbortController();
    // Growing, so that a slow line gets through in the end.
    const timer = setTimeout(() => control.abort(), 15000 * attempt);
    let refusal;
    try {
      const response = await fetch(url, { method, headers, body: JSON.stringify(body), signal: control.signal });
      if (response.ok) {
        const result = await response[as]();
        report(self, false);
        return result;
      }
      if (response.status < 500 && ![408, 429].includes(response.status)) {
        refusal = { ...(await response.json().catch(() => ({}))), status: response.status };
      }
    } catch {
      // No answer, or half of one: try again.
    } finally {
      clearTimeout(timer);
    }
    if (refusal && refusal.code !== "too_early") {
      report(self, false);
      throw Object.assign(new Error(refusal.detail), refusal);
    }
    report(self, !refusal);
    await pause(Math.min(500 * attempt, 4000));
  }
}
