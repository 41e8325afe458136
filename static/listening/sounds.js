// A trial's sounds. They are fetched whole, so that none stalls halfway through.
import { request } from "./connection.js";

// One element for all, since iOS lets only an element that a tap has started play again.
const audio = new Audio();
const loads = new Map();

/** Resolves to an address from which the sound plays at once. */
export function load(url) {
  if (!loads.has(url)) loads.set(url, request(url, { as: "blob" }).then(URL.createObjectURL));
  return loads.get(url);
}

/** Fetch these sounds, and forget all others. */
export function keep(urls) {
  for (const [url, loading] of loads) {
    if (urls.includes(url)) continue;
    loading.then(URL.revokeObjectURL, () => {});
    loads.delete(url);
  }
  // A failure is reported when the sound's trial comes up.
  for (const url of urls) load(url).catch(() => loads.delete(url));
}

let settle;

export function stop() {
  settle?.(false);
  audio.pause();
}

/** Resolves to whether the sound was heard from its start to its end. */
export function play(source) {
  stop();
  return new Promise((resolve, reject) => {
    settle = resolve;
    // Media keys and lock screens can seek and pause.
    let skipped = false;
    audio.onseeking = () => (skipped = true);
    audio.onpause = () => audio.paused && !audio.ended && resolve(false);
    audio.onended = () => resolve(!skipped);
    audio.onerror = () => reject(audio.error);
    audio.src = source;
    audio.play().catch((error) => (error.name === "AbortError" ? resolve(false) : reject(error)));
  });
}
