// The listener's page. The server says where the listener is; this shows it.
import { request } from "./connection.js";
import * as sounds from "./sounds.js";
import * as mos from "./tasks/mos.js";

const TASKS = { mos };
const $ = (id) => document.getElementById(id);
const { words, welcome, participant, startUrl, sessionUrl } = JSON.parse($("config").textContent);
const say = (name, values) => words[name].replace(/\{(\w+)\}/g, (_, key) => values[key]);
const address = (key) => sessionUrl.replace("KEY", key);

// The session's key. History holds it across a reload where storage is forbidden.
const memory = {
  name: `toneweb:${startUrl}:${participant}`,
  get() {
    try {
      return localStorage.getItem(this.name) || undefined;
    } catch {
      return history.state?.key;
    }
  },
  set(key) {
    try {
      localStorage.setItem(this.name, key);
    } catch {
      history.replaceState({ key }, "");
    }
    return key;
  },
};
const newKey = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

let current;

function trouble(name) {
  $("trouble").hidden = !name;
  $("trouble").textContent = name ? words[name] : "";
}

function screen(id) {
  for (const each of ["loading", "welcome", "trial", "finished", "closed"]) $(each).hidden = each !== id;
  if (id !== "trial") $(id).querySelector("h1").focus();
}

function fail(error) {
  if (error.code === "not_open") screen("closed");
  else if (error.code === "out_of_order" || error.status === 404) resume();
  else trouble("failed");
}

function show(state) {
  sounds.stop();
  current = undefined;
  sounds.keep(state.trials.flatMap((trial) => trial.sounds.map(({ url }) => url)));
  if (state.trials.length) return showTrial(state);
  $("completion").hidden = !state.completion_code;
  $("code").textContent = state.completion_code;
  $("another").hidden = Boolean(participant) || !welcome.open;
  screen(state.finished ? "finished" : "closed");
}

function showTrial({ key, total, trials: [trial] }) {
  $("count").textContent = say("progress", { number: trial.position + 1, total });
  Object.assign($("progress"), { max: total, value: trial.position });
  $("practice").hidden = !trial.practice;
  $("question").textContent = trial.question || words[`${trial.kind}_question`];
  $("keys").textContent = words[`${trial.kind}_keys`];
  $("response").replaceChildren();
  const task = TASKS[trial.kind].draw($("response"), trial.prompt, words);
  const players = trial.sounds.map(player);
  current = { key, trial, task, players, saving: false };
  $("sounds").replaceChildren(...players.map(({ button }) => button));
  update();
  screen("trial");
  players[0].button.focus();
}

function player({ url, needed }) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "big" });
  const self = { button, needed, plays: 0, playing: false };
  sounds.load(url).then(
    (source) => {
      self.source = source;
      update();
    },
    (error) => current?.players.includes(self) && (error.status === 404 ? location.reload() : fail(error)),
  );
  button.addEventListener("click", async () => {
    if (!self.source || self.playing) return;
    self.playing = true;
    update();
    try {
      if (await sounds.play(self.source)) self.plays++;
    } catch {
      trouble("unplayable");
    }
    self.playing = false;
    update();
  });
  return self;
}

function update() {
  if (!current) return;
  const { players, task, saving } = current;
  for (const { button, source, playing, plays } of players) {
    button.textContent = words[!source ? "loading" : playing ? "playing" : plays ? "replay" : "play"];
    button.classList.toggle("playing", playing);
  }
  const heard = players.every(({ needed, plays }) => plays || !needed);
  const hint = words[saving ? "saving" : heard ? "answer_now" : "listen_first"];
  if ($("hint").textContent !== hint) $("hint").textContent = hint;
  $("response").disabled = !heard || saving;
  $("next").disabled = !heard || saving || !task.answer();
}

async function resume() {
  const key = memory.get();
  try {
    if (key) return show(await request(address(key)));
  } catch (error) {
    if (error.status !== 404) return fail(error);
  }
  current = undefined;
  $("length").textContent = say("length", welcome);
  // A participant who began on another device can still finish a paused test.
  screen(welcome.open || participant ? "welcome" : "closed");
}

$("welcome").addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = $("welcome").querySelector("button");
  button.disabled = true;
  // Remembered before it is sent, so that a lost reply cannot make a second session.
  const key = memory.get() ?? memory.set(newKey());
  const agreed = Boolean($("welcome").elements.agreed?.checked);
  try {
    const state = await request(startUrl, { method: "POST", body: { key, participant, agreed } });
    memory.set(state.key);
    show(state);
  } catch (error) {
    fail(error);
  }
  button.disabled = false;
});

$("trial").addEventListener("change", update);

$("trial").addEventListener("submit", async (event) => {
  event.preventDefault();
  if (!current || $("next").disabled) return;
  const { key, trial, task, players } = current;
  const body = { ...task.answer(), plays: players.map(({ plays }) => plays) };
  current.saving = true;
  update();
  try {
    show(await request(`${address(key)}trials/${trial.position}/answer/`, { method: "PUT", body }));
  } catch (error) {
    fail(error);
  }
});

$("another").addEventListener("click", () => {
  memory.set("");
  location.reload();
});

document.addEventListener("keydown", (event) => {
  if (!current || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  // By the key's place, since a Thai or Vietnamese layout puts other characters there.
  const key = event.code.match(/^(?:Digit|Numpad|Key)(\w)$/)?.[1].toLowerCase() ?? event.key;
  if (key === "p" || event.key === "p") current.players[0].button.click();
  else if (key === "Enter" && !$("next").disabled && !event.target.matches("button")) $("next").click();
  else if ($("response").disabled || !current.task.press(key)) return;
  event.preventDefault();
});

document.addEventListener("connection", ({ detail }) => trouble(detail.lost && "offline"));

resume();
