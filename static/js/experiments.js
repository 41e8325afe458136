// Shows an experiment's scores as soon as they exist, while its job goes on to make the audio.

const waiting = document.querySelector("[data-await-scores]");

async function poll() {
  // jobs.js reports a server that does not answer.
  const status = await fetch(waiting.dataset.awaitScores).then((response) => response.json()).catch(() => null);
  if (status?.scored) location.reload();
  else setTimeout(poll, 700);
}

if (waiting) poll();
