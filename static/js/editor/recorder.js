// The recorder's page: one prompt at a time, each take stored before the next.
import { json } from "../http.js";
import { play, stop } from "../player.js";
import { openMicrophone, wav } from "./microphone.js";

const CLIPPING = 0.99;
const QUIET = 0.03;
const SHORTEST = 0.3;

const find = (id) => document.getElementById(id);
const panel = find("recorder");
const { prompts } = await json(panel.dataset.prompts);
let current = prompts.find((prompt) => !prompt.recording) ?? prompts[0];
// `take` is being recorded; `unsent` has been recorded and is not yet on the server.
let microphone, take, unsent, sending;
let level = 0;

function say(text, kind = "") {
  Object.assign(find("message"), { textContent: text, className: `notice ${kind}`, hidden: !text });
}

const rows = prompts.map((prompt) => {
  const choose = Object.assign(document.createElement("button"), { className: "link", textContent: prompt.text, onclick: () => go(prompt) });
  const badge = Object.assign(document.createElement("span"), { className: "badge success", textContent: "recorded", lang: "en" });
  find("prompts").appendChild(document.createElement("li")).append(choose, badge);
  return { prompt, choose, badge };
});

function show() {
  const busy = Boolean(take || sending);
  find("place").textContent = `${current.number} of ${prompts.length}`;
  find("prompt").textContent = current.text;
  find("enable").hidden = Boolean(microphone);
  Object.assign(find("record"), { hidden: !microphone, disabled: Boolean(sending), textContent: take ? "Stop" : current.recording ? "Retake" : "Record" });
  find("listen").disabled = busy || !current.recording;
  find("previous").disabled = busy || current === prompts[0];
  find("next").disabled = busy || current === prompts.at(-1);
  find("device").disabled = busy;
  find("unsent").hidden = !unsent || busy;
  find("finished").hidden = !prompts.every((prompt) => prompt.recording);
  panel.classList.toggle("recording", Boolean(take));
  for (const { prompt, choose, badge } of rows) {
    choose.ariaCurrent = prompt === current ? "true" : null;
    badge.hidden = !prompt.recording;
  }
}

function go(prompt) {
  if (take || sending) return;
  current = prompt;
  if (!unsent) say("");
  show();
  panel.scrollIntoView({ block: "nearest" });
}

function hear(block) {
  const peak = block.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  level = Math.max(level, peak);
  if (!take) return;
  take.blocks.push(block);
  take.peak = Math.max(take.peak, peak);
  take.seconds += block.length / microphone.rate;
  if (take.seconds > panel.dataset.longest - 1) finish();
}

let clippedAt = -Infinity;
setInterval(() => {
  if (!microphone) return;
  if (level >= CLIPPING) clippedAt = performance.now();
  const clipping = performance.now() - clippedAt < 1500;
  const decibels = Math.max(-60, 20 * Math.log10(level));
  find("level").value = decibels;
  Object.assign(find("peak"), { value: clipping ? "Too loud" : `${Math.round(decibels)} dB`, className: clipping ? "clipping" : "muted" });
  level = 0;
}, 100);

async function enable(deviceId) {
  await microphone?.close();
  microphone = undefined;
  try {
    microphone = await openMicrophone(deviceId, hear, lose);
    const inputs = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "audioinput");
    find("device").replaceChildren(...inputs.map((each) => new Option(each.label, each.deviceId, false, each.deviceId === microphone.deviceId)));
    find("device").parentElement.hidden = inputs.length < 2;
    const { processing } = microphone;
    say(processing.length ? `This browser keeps ${processing.join(" and ")} on, which changes the sound; use another for a study.` : "", "warning");
  } catch (error) {
    say(error.message, "error");
  }
  show();
}

function lose() {
  microphone.close();
  microphone = take = undefined;
  say("The microphone was disconnected; turn it on again.", "error");
  show();
}

function toggle() {
  if (take) return finish();
  if (!microphone || sending || (unsent && !confirm("The last take is not on the server. Discard it?"))) return;
  stop();
  [take, unsent] = [{ blocks: [], peak: 0, seconds: 0 }, undefined];
  say("");
  show();
}

function finish() {
  const { blocks, peak, seconds } = take;
  take = undefined;
  // A slip of the finger or a muted microphone must not replace a good take.
  if (seconds < SHORTEST || !peak) {
    say(seconds < SHORTEST ? "That was too short to keep; record it again." : "That take is silent and was not kept; check the microphone.", "warning");
    return show();
  }
  unsent = { prompt: current, file: wav(blocks, microphone.rate), peak };
  return store();
}

async function store() {
  const { prompt, file, peak } = unsent;
  const body = new FormData();
  body.append("audio", file, "take.wav");
  sending = true;
  say("Saving…");
  show();
  try {
    Object.assign(prompt, await json(prompt.take_url, { method: "POST", body }));
    unsent = undefined;
    if (peak >= CLIPPING) say("Saved, but the take is clipped. Lower the input level or move back, and retake it.", "warning");
    else if (peak < QUIET) say("Saved, but the take is very quiet. Raise the input level or move closer, and retake it.", "warning");
    else {
      say(`Take ${prompt.number} is saved.`, "success");
      current = prompts.slice(prompt.number).find((each) => !each.recording) ?? prompt;
    }
  } catch (error) {
    URL.revokeObjectURL(find("keep").href);
    find("keep").href = URL.createObjectURL(file);
    say(`Take ${prompt.number} is not saved, but it is still in this page. ${error.message}`, "error");
  }
  sending = false;
  show();
}

find("enable").onclick = () => enable();
find("device").onchange = ({ target }) => enable(target.value);
find("record").onclick = toggle;
find("resend").onclick = store;
find("listen").onclick = () => play(current.audio_url, { button: find("listen") });
find("previous").onclick = () => go(prompts[current.number - 2]);
find("next").onclick = () => go(prompts[current.number]);
document.addEventListener("keydown", ({ code, ctrlKey, metaKey, repeat, target }) => {
  if (code === "KeyR" && !ctrlKey && !metaKey && !repeat && !target.matches("select")) toggle();
});
addEventListener("beforeunload", (event) => (take || unsent) && event.preventDefault());
show();
panel.dataset.ready = "";
