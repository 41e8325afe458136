// Keeps the results of a running test up to date. The server answers 204 while nothing is new.
import { drawAll } from "../js/charts.js";

const PAUSE = 5000;
const shown = () => document.getElementById("results");
// Replacing the page must not close a menu or drop a selection.
const busy = () => document.hidden || document.activeElement.matches("#results select") || !getSelection().isCollapsed;
const focusable = (root) => [...root.querySelectorAll("a, button, summary, [tabindex]")];

async function refresh() {
  const old = shown();
  const response = await fetch(location.href, { headers: { "X-Results-Stamp": old.dataset.stamp }, cache: "no-store" });
  if (response.status !== 200) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("results");
  if (!fresh || busy()) return;
  for (const { id } of old.querySelectorAll("details[open]")) fresh.querySelector(`#${id}`)?.setAttribute("open", "");
  const focus = focusable(old).indexOf(document.activeElement);
  const sideways = [...old.querySelectorAll(".scroll")].map((each) => each.scrollLeft);
  const top = scrollY;
  // Charts that are already drawn take the new data, so that they neither flicker nor leak.
  for (const chart of fresh.querySelectorAll("[data-chart]")) {
    const drawn = document.getElementById(chart.parentElement.id)?.querySelector("[data-chart]");
    if (!drawn) continue;
    drawn.dataset.chart = chart.dataset.chart;
    chart.replaceWith(drawn);
  }
  old.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((each, i) => (each.scrollLeft = sideways[i] ?? 0));
  focusable(fresh)[focus]?.focus({ preventScroll: true });
  scrollTo({ top });
  await drawAll(fresh);
}

while (shown()?.dataset.stamp) {
  await new Promise((resolve) => setTimeout(resolve, PAUSE));
  // A dropped connection only delays the next update.
  if (!busy()) await refresh().catch(() => {});
}
