// One sound at a time: <button data-play="URL" [data-start="s" data-end="s"]>.
import { send, toast } from "./http.js";

let context;
let current;
const decoded = new Map();

async function load(url) {
  if (!decoded.has(url)) {
    const buffer = await context.decodeAudioData(await (await send(url)).arrayBuffer());
    if (decoded.size >= 16) decoded.delete(decoded.keys().next().value);
    decoded.set(url, buffer);
  }
  return decoded.get(url);
}

export function stop() {
  const playing = current;
  current = undefined;
  playing?.button?.classList.remove("playing");
  playing?.source?.stop();
}

/** Web Audio, since an <audio> element cannot stop within a syllable's precision. */
export async function play(url, { start = 0, end, button } = {}) {
  stop();
  context ??= new AudioContext();
  context.resume();
  const playing = (current = { button, start });
  button?.classList.add("playing");
  try {
    const buffer = await load(url);
    if (current !== playing) return;
    playing.source = new AudioBufferSourceNode(context, { buffer });
    playing.source.connect(context.destination);
    playing.source.onended = () => current === playing && stop();
    playing.source.start(0, start, Math.max(0, (end ?? buffer.duration) - start));
    playing.began = context.currentTime;
  } catch (error) {
    if (current === playing) stop();
    toast(`The sound could not be played. ${error.message}`);
  }
}

/** Seconds into the sound that is playing, or undefined. */
export const position = () => (current?.source ? current.start + context.currentTime - current.began : undefined);

export function toggle(button) {
  if (current?.button === button) return stop();
  const { play: url, start, end } = button.dataset;
  return play(url, { start: Number(start ?? 0), end: end === undefined ? undefined : Number(end), button });
}
