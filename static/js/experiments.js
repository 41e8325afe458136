// Shows an experiment's scores as soon as they exist, while its job goes on to make the audio.

const waiting = document.querySelector("[data-await-scores]");

async function poll() {
  // jobs.js reports a server that does not answer.
  const status = await fetch(waiting.dataset.awaitScores).then((response) => response.json()).catch(() => null);
  if (status?.scored) location.reload();
  else setTimeout(poll, 700);
}

if (waiting) poll();

// The syllable buttons play the system that is chosen beside them.
document.querySelector("[data-syllables-of]")?.addEventListener("change", ({ target }) => {
  for (const button of target.parentElement.querySelectorAll("[data-play]")) button.dataset.play = target.value;
});

// Turning a page, or choosing in a list, comes back to the same part of a long page.
for (const link of document.querySelectorAll("[data-pages-of] a")) link.hash = link.closest("[data-pages-of]").dataset.pagesOf;

// Only the chosen corpus's recordings are suggested.
const suggestions = document.getElementById("recordings");
if (suggestions) {
  const { corpus, recording } = suggestions.closest("form").elements;
  const options = [...suggestions.options];
  const narrow = () => suggestions.replaceChildren(...options.filter((option) => option.dataset.corpus === corpus.value));
  corpus.addEventListener("change", () => {
    narrow();
    recording.value = suggestions.options[0]?.value ?? "";
  });
  narrow();
}

// A reload at the end of a job would drop targets that are being typed.
document.addEventListener("job-ended", (event) => {
  const edited = [...document.querySelectorAll(".targets input")].some((input) => input.value !== input.defaultValue);
  if (edited) event.preventDefault();
});
