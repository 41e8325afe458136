// A click on a single contour plays it and offers its page; a second click goes there.
import { play } from "./player.js";

const picked = document.getElementById("picked");

document.addEventListener("single-clicked", ({ target, detail: { title, audio, url } }) => {
  const [button, link] = ["button", "a"].map((tag) => picked.querySelector(tag));
  if (link.getAttribute("href") === url) return location.assign(url);
  button.textContent = title;
  button.dataset.play = audio;
  link.setAttribute("href", url);
  picked.hidden = false;
  target.after(picked);
  play(audio, { button });
});
