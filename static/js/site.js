// Behaviour that pages ask for with data attributes.
import { toast } from "./http.js";
import { toggle } from "./player.js";

if (document.querySelector("[data-chart]")) {
  import("./charts.js").then(({ drawAll }) => drawAll(document));
}

// On a phone a row of tabs scrolls; start with the current one in the middle.
for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
  const { left, width } = tab.getBoundingClientRect();
  tab.parentElement.scrollLeft += left + width / 2 - innerWidth / 2;
}

document.addEventListener("click", async ({ target }) => {
  const play = target.closest("[data-play]");
  if (play) toggle(play);
  const copy = target.closest("[data-copy]");
  if (copy) {
    const field = document.getElementById(copy.dataset.copy);
    field.select();
    // The clipboard is out of reach on plain HTTP; the selection is then the fallback.
    await navigator.clipboard?.writeText(field.value).then(() => toast("Copied.", "success"), () => {});
  }
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submit-on-change]")) target.form.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
