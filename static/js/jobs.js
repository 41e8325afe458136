// Keeps each jobs/progress.html up to date, and reloads the page when a job ends.

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// A page that is in the middle of something, such as an upload, cancels this event.
function ended(panel) {
  const event = new CustomEvent("job-ended", { bubbles: true, cancelable: true });
  if (panel.dispatchEvent(event)) location.reload();
}

async function follow(panel) {
  const status = panel.querySelector("[data-job-status]");
  const form = panel.querySelector("form");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = form.querySelector("button");
    button.disabled = true;
    const sent = await fetch(form.action, { method: "POST", body: new FormData(form) }).catch(() => null);
    button.disabled = Boolean(sent?.ok);
  });

  for (let wait = 300; panel.isConnected; wait = Math.min(wait * 1.2, 1500)) {
    try {
      const response = await fetch(panel.dataset.job);
      // The job was deleted, or the user signed out.
      if (response.status === 404 || response.redirected) return ended(panel);
      const job = await response.json();
      form.hidden = !job.can_cancel;
      panel.querySelector("progress").value = job.percent;
      status.textContent = job.status;
      if (!job.active) return ended(panel);
    } catch {
      status.textContent = "No answer from the server; trying again";
    }
    await pause(wait);
  }
}

document.querySelectorAll("[data-job]").forEach(follow);
