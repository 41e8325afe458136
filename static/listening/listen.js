// The listener's page. The server says where the listener is; this shows it.
import { $, fill, make } from "./dom.js";
import { rehearsal, server } from "./server.js";
import * as sounds from "./sounds.js";

const config = JSON.parse($("config").textContent);
const { words, welcome, participant, preview } = config;
const session = preview ? rehearsal(preview) : server(config);
const SCREENS = ["loading", "welcome", "intro", "trial", "finished", "closed"];

// Each kind's script exports `draw(fieldset, prompt, words)`, which fills the fieldset and returns:
//   answer()    what to send, undefined until there is an answer
//   press(key)  true if it used the key
// and maybe `names` and `keys` for its sounds' buttons, and the words of its `before` and `after` hints.
// All are fetched now, so that a lost connection cannot stop the page between two tasks.
const KINDS = Object.fromEntries(await Promise.all(config.kinds.map(async (kind) => [kind, await import(`./tasks/${kind}.js`)])));

// The state last shown, and the trial being answered.
let shown, current;

function trouble(name) {
  $("trouble").hidden = !name;
  $("trouble").textContent = name ? words[name] : "";
}

function screen(id) {
  for (const each of SCREENS) $(each).hidden = each !== id;
  if (preview) $("skips").hidden = id !== "trial" && id !== "intro";
  scrollTo(0, 0);
  if (id !== "trial") $(id).querySelector("h1").focus();
}

function closed(reason = "not_open") {
  current = undefined;
  $("reason").textContent = words[reason];
  screen("closed");
}

function fail(error) {
  if (error.code === "not_open") closed();
  else if (error.code === "out_of_order" || error.status === 404) resume();
  else trouble("failed");
}

function show(state) {
  sounds.stop();
  [shown, current] = [state, undefined];
  sounds.keep(state.trials.flatMap((trial) => trial.sounds.map(({ url }) => url)));
  const [trial] = state.trials;
  if (trial) {
    // The welcome may say all there is to say about a lone task.
    const plain = KINDS[trial.kind].needsNoIntro && welcome.tasks === 1 && !welcome.headphones && !trial.instructions && !trial.practice;
    return trial.first && !plain ? showIntro(trial) : showTrial();
  }
  if (!state.finished) return closed(state.turned_away ? `away_${state.turned_away}` : undefined);
  $("completion").hidden = !state.completion_code;
  $("code").textContent = state.completion_code;
  $("return").hidden = !state.return_url;
  $("return").href = state.return_url;
  $("another").hidden = Boolean(participant) || !welcome.open;
  screen("finished");
}

const instructions = (trial) => trial.instructions || words[`${trial.kind}_intro`];

function showIntro(trial) {
  $("part").hidden = trial.task === null || welcome.tasks < 2;
  $("part").textContent = fill(words.part, { number: trial.task + 1, total: welcome.tasks });
  $("title").textContent = words[`${trial.kind}_title`];
  $("instructions").textContent = instructions(trial);
  $("practice-first").hidden = !trial.practice;
  screen("intro");
}

function showTrial() {
  const [trial] = shown.trials;
  const total = trial.prompt.rounds ?? shown.total;
  $("count").textContent = fill(words.progress, { number: trial.position + 1, total });
  Object.assign($("progress"), { max: total, value: trial.position });
  $("practice").hidden = !trial.practice;
  $("question").textContent = trial.question || words[`${trial.kind}_question`];
  $("reminder").textContent = instructions(trial);
  $("keys").textContent = words[`${trial.kind}_keys`];
  $("response").replaceChildren();
  $("response").className = "";
  const task = KINDS[trial.kind].draw($("response"), trial.prompt, words);
  const players = trial.sounds.map(player);
  current = { trial, task, players, saving: false };
  $("sounds").replaceChildren(...players.map(({ button }) => button));
  update();
  screen("trial");
  players[0].button.focus();
}

function player({ url, needed }) {
  const button = make("button", { type: "button", className: needed ? "big" : "big aid" });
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
      if ($("trouble").textContent === words.unplayable) trouble();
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
  players.forEach(({ button, source, playing, plays, needed }, index) => {
    button.textContent = source ? (task.names?.[index] ?? words[playing ? "playing" : plays ? "replay" : "play"]) : words.loading;
    button.classList.toggle("playing", playing);
    // A pair is first heard in the order that is stored with its answer.
    button.disabled = needed && index > 0 && !players[index - 1].plays;
  });
  const heard = players.every(({ needed, plays }) => plays || !needed);
  const hint = words[saving ? "saving" : heard ? (task.after ?? "answer_now") : (task.before ?? "listen_first")];
  if ($("hint").textContent !== hint) $("hint").textContent = hint;
  $("response").disabled = !heard || saving;
  $("next").disabled = !heard || saving || !task.answer();
}

async function resume() {
  try {
    const state = await session.resume();
    if (state) return show(state);
  } catch {
    return trouble("failed");
  }
  current = undefined;
  $("length").textContent = fill(words.length, welcome);
  // A participant who began on another device can still finish a paused test.
  if (welcome.open || participant) screen("welcome");
  else closed();
}

$("welcome").addEventListener("submit", async (event) => {
  event.preventDefault();
  const given = new FormData($("welcome"));
  const screening = welcome.questions.map((_, index) => given.get(`question-${index}`));
  $("start").disabled = true;
  await session.start({ agreed: given.has("agreed"), screening }).then(show, fail);
  $("start").disabled = false;
});

$("continue").addEventListener("click", showTrial);
$("trial").addEventListener("change", update);

$("trial").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!current || $("next").disabled) return;
  const { trial, task, players } = current;
  const body = { ...task.answer(), plays: players.map(({ plays }) => plays) };
  current.saving = true;
  update();
  session.answer(trial, body).then(show, fail);
});

$("another").addEventListener("click", () => {
  session.forget();
  location.reload();
});

$("skip")?.addEventListener("click", () => session.answer(shown.trials[0]).then(show));
$("skip-task")?.addEventListener("click", () => show(session.skipTask(shown.trials[0])));

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const onControl = event.target.matches("button, a, summary");
  if (!current) {
    if (event.key === "Enter" && !event.repeat && !onControl && !$("intro").hidden) {
      event.preventDefault();
      showTrial();
    }
    return;
  }
  // By the key's place where a Thai, Vietnamese or French layout puts another character there.
  const place = event.code.match(/^(?:Digit|Numpad|Key)(\w)$/)?.[1];
  const key = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : (place?.toLowerCase() ?? event.key);
  const { players, task } = current;
  const sound = players[task.keys?.indexOf(key)] ?? (key === "p" && (players.find((each) => each.needed && !each.plays) ?? players[0]));
  if (event.repeat && !key.startsWith("Arrow")) {
    if (key === "Enter") event.preventDefault();
    return;
  }
  if (sound) sound.button.click();
  else if (key === "Enter" && !$("next").disabled && !onControl) $("next").click();
  else if ($("response").disabled || !task.press(key)) return;
  event.preventDefault();
});

document.addEventListener("connection", ({ detail }) => trouble(detail.lost && "offline"));

resume();
