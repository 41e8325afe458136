// The studio's page: its time axis, tools, buttons and keys.
import { json, toast } from "../http.js";
import { addGestures, addKeys } from "../timeline/gestures.js";
import { axisLane } from "../timeline/lanes/axis.js";
import { creakLane } from "../timeline/lanes/creak.js";
import { waveformLane } from "../timeline/lanes/waveform.js";
import { WindowSource } from "../timeline/source.js";
import { Timeline } from "../timeline/timeline.js";
import { CURVES, clamp, toSemitones } from "./curves.js";
import { Draft, keep, middle } from "./draft.js";
import { Handles } from "./handles.js";
import { commandLane, contourLane, durationLane, syllableLane } from "./lanes.js";
import { Inspector, download, element, guarded, onSubmit, toneButton } from "./panels.js";
import { Sound } from "./sound.js";
import { TOOLS, durationHandle, raise } from "./tools.js";

// Pixels for a second at first, so that a syllable can be seen and touched.
const LEGIBLE = 170;
// After a change, a stretch up to this long is played whole, and a longer one around the change.
const [SHORT, CONTEXT] = [2.5, 0.6];

const root = document.querySelector("#studio");
const find = (selector) => root.querySelector(selector);
const urls = root.dataset;
const bench = JSON.parse(root.dataset.bench);
const draft = new Draft(bench);
const restored = keep(draft, [location.pathname, urls.origin, draft.revision, draft.start, draft.end].join(" "));
const sound = new Sound(draft, { resultUrl: urls.audio, originalUrl: urls.original });
const post = (url, more) => json(url, { method: "POST", body: { ...draft.edit, ...more } });

let syllable = draft.syllables.find((each) => draft.frames(each).length > 2) ?? draft.syllables[0];
// The tool to use while the contour has no model, and the id of the handle last in hand.
let [plainTool, inHand] = ["tone"];
const toolName = () => draft.state.model?.method ?? plainTool;

const offered = (tone) => bench.palette.find((each) => each.tone === tone);
const colourOf = (tone) => offered(tone)?.colour;
const nameOf = (tone) => offered(tone)?.name ?? tone;
const syllableAt = (time) => draft.syllables.find(({ start, end }) => start <= time && time < end);
const play = guarded((which, span) => sound.play(which, span));
const say = (text) => (find("#hint").textContent = text);

function click({ time }) {
  if (!syllableAt(time)) return;
  select(syllableAt(time));
  play("result", syllable);
}

const lanes = {
  contour: contourLane(draft, { height: clamp(innerHeight - 620, 220, 340), colourOf, click, grab: (point) => TOOLS[toolName()].grab?.(draft, point) }),
  commands: commandLane(draft, { click }),
  syllables: syllableLane(draft, { colourOf, nameOf, click }),
  duration: durationLane(draft, { click }),
};
const allLanes = [waveformLane({ height: 56, click }), ...Object.values(lanes), { ...creakLane(), click }, axisLane()];

/** A time axis that stays within the draft's stretch. */
class Stretch extends Timeline {
  show(start, end) {
    const span = clamp(end - start, 0.05, draft.end - draft.start);
    start = clamp(start, draft.start, draft.end - span);
    super.show(start, start + span);
  }
}

const chosen = {
  draw({ pen, theme, x, height }) {
    if (!syllable) return;
    Object.assign(pen, { fillStyle: theme.accent, globalAlpha: 0.09 });
    pen.fillRect(x(syllable.start), 0, x(syllable.end) - x(syllable.start), height - allLanes.at(-1).height);
  },
};
const duration = Number(urls.duration);
const timeline = new Stretch(find("canvas"), { duration, lanes: allLanes, overlays: [chosen, sound], source: new WindowSource(urls.window, duration) });
addGestures(timeline);

const handles = new Handles(find(".handles"), {
  timeline,
  lanes,
  draft,
  onfocus({ id, time }) {
    inHand = id;
    // An end of a command may lie in the next syllable, and shows only while its own is chosen.
    if (!/-(start|end)$/.test(id)) syllable = syllableAt(time) ?? syllable;
    if (!handles.held && Number.isFinite(time)) reveal({ start: time, end: time });
    refresh();
  },
});
const inspector = new Inspector(find("#inspector"), draft, handles);

function reveal(span) {
  if (span.start < timeline.start || span.end > timeline.end) timeline.move(middle(span) - middle(timeline));
}

function select(next) {
  if (!next) return;
  syllable = next;
  reveal(syllable);
  refresh();
}

let shownTool;

function showTool(name) {
  const tool = TOOLS[name];
  shownTool = root.dataset.tool = name;
  say(tool.hint);
  for (const button of root.querySelectorAll("[data-use]")) button.ariaPressed = button.dataset.use === name;
  const adds = Object.entries(tool.adds ?? {}).map(([label, add]) => {
    const onclick = () => {
      let id;
      if (syllable) draft.change(() => (id = add(draft, syllable)));
      handles.focus(id);
    };
    return element("button", { type: "button", onclick }, label);
  });
  find("#adds").replaceChildren(...adds);
  lanes.commands.fit();
  timeline.lanes = allLanes.filter((lane) => lane !== lanes.commands || name === "fujisaki");
  timeline.canvas.style.height = `${timeline.height}px`;
}

function refresh() {
  if (shownTool !== toolName()) showTool(toolName());
  handles.show([...TOOLS[shownTool].handles(draft, syllable), ...(syllable ? [durationHandle(draft, syllable)] : [])]);
  inspector.show(inHand);
  timeline.redraw();
  find('[data-do="undo"]').disabled = !draft.past.length;
  find('[data-do="redo"]').disabled = !draft.future.length;
  if (!syllable) return;
  const number = draft.syllables.indexOf(syllable) + 1;
  find("#chosen-text").textContent = syllable.text || `Stretch ${number}`;
  find("#chosen-about").textContent = `${number} of ${draft.syllables.length}${syllable.tone ? `, said as ${syllable.tone_name}` : ""}`;
  find("#duration").value = Math.round(100 * draft.factor(syllable));
  find("#milliseconds").textContent = `${Math.round(1000 * draft.factor(syllable) * (syllable.end - syllable.start))} ms`;
  for (const button of find("#tones").children) button.ariaPressed = button.dataset.tone === draft.tone(syllable);
}

// The server answers for the draft as it was when asked, so requests wait for one another, and one
// that a drag has overtaken is asked again.
let queue = Promise.resolve();
const ask = (url, more, apply) =>
  (queue = queue.then(guarded(async () => {
    root.ariaBusy = true;
    try {
      let [version, answer] = [];
      while (version !== draft.version) [version, answer] = [draft.version, await post(url, more)];
      apply(answer);
    } finally {
      root.ariaBusy = false;
    }
  })));

function giveTone({ tone, source }) {
  const target = syllable;
  if (!target) return;
  ask(urls.tone, { at: middle(target), tone, source }, ({ hertz }) =>
    draft.change((state) => {
      Object.assign(state, { model: null, semitones: hertz.map(toSemitones) });
      draft.label(target, tone);
    }));
}

async function use(method) {
  if (method === toolName()) return;
  if (!CURVES[method]) {
    // The contour stays as it is, so there is nothing to undo.
    [plainTool, draft.state.model] = [method, null];
    return refresh();
  }
  say("Fitting the model…");
  await ask(urls.model, { method }, ({ parameters, fit_rmse_st: error }) => {
    draft.change((state) => (state.model = { method, parameters }));
    say(`${TOOLS[method].hint} The model replaced the contour, with a fit error of ${error?.toFixed(2) ?? "–"} st.`);
  });
  if (method !== toolName()) say(TOOLS[toolName()].hint);
}

const source = find("#source");
const tones = () => bench.palette.filter((each) => each.source === source.value);
const continuum = document.querySelector("#continuum");

function showTones() {
  find("#tones").replaceChildren(...tones().map((tone) => toneButton(tone, giveTone)));
  ["first", "last"].forEach((name, index) => {
    continuum?.elements[name].replaceChildren(...tones().map((each, at) => new Option(each.name, each.tone, false, at === index)));
  });
  refresh();
}

// A corpus that lacks some of its language's tones starts with the presets.
const counts = [...source.options].map((option) => bench.palette.filter((each) => each.source === option.value).length);
counts.forEach((count, index) => (source.options[index].disabled = !count));
source.selectedIndex = counts[0] >= counts[1] - 1 && counts[0] ? 0 : 1;
find("#no-tones").hidden = bench.palette.length > 0;
source.addEventListener("change", showTones);

const status = find("#status");
const prepare = guarded(async () => {
  status.textContent = "Resynthesising…";
  try {
    await sound.result();
  } catch (error) {
    status.textContent = "No sound";
    throw error;
  }
  status.textContent = "Sound ready";
});

draft.addEventListener("change", refresh);
draft.addEventListener("settle", () => {
  lanes.contour.fit();
  lanes.commands.fit();
  refresh();
  prepare();
  const around = syllable && draft.end - draft.start > SHORT;
  if (find("#autoplay").checked) play("result", around ? { start: syllable.start - CONTEXT, end: syllable.end + CONTEXT } : draft);
});
sound.onchange = () => {
  for (const which of ["result", "original"]) find(`[data-do="${which}"]`).classList.toggle("playing", sound.playing?.which === which);
  timeline.redraw();
};
const view = find("#view");
view.addEventListener("input", () => timeline.move(view.valueAsNumber - timeline.start));
timeline.addEventListener("view", () => {
  const max = draft.end - timeline.span;
  Object.assign(view, { min: draft.start, max, value: timeline.start, hidden: max - draft.start < 1e-6 });
  refresh();
});

const step = (by) => select(draft.syllables[draft.syllables.indexOf(syllable) + by]);
const toggle = (which) => (sound.playing?.which === which ? sound.stop() : play(which, draft));
const zoom = (factor) => timeline.zoom(factor, clamp(middle(syllable ?? timeline), timeline.start, timeline.end));
const shift = (semitones) => syllable && draft.change(() => raise(draft, syllable, semitones));
const actions = {
  result: () => toggle("result"),
  original: () => toggle("original"),
  undo: () => draft.undo(),
  redo: () => draft.redo(),
  reset: () => draft.reset(),
  in: () => zoom(2),
  out: () => zoom(0.5),
  previous: () => step(-1),
  next: () => step(1),
  higher: () => shift(0.5),
  lower: () => shift(-0.5),
  wav: guarded(() => download(urls.audio, draft.edit, `${urls.name}-studio.wav`)),
  pitchTier: guarded(() => download(urls.pitchTier, draft.edit, `${urls.name}-studio.PitchTier`)),
};
root.addEventListener("click", ({ target }) => {
  const { do: action, use: tool } = target.closest("button")?.dataset ?? {};
  if (tool) use(tool);
  else actions[action]?.();
});
find("#duration").addEventListener("change", ({ target: { valueAsNumber: percent } }) => {
  if (syllable && Number.isFinite(percent)) draft.change(() => draft.stretch(syllable, percent / 100));
  else refresh();
});

addKeys({
  " ": actions.result,
  o: actions.original,
  "+": actions.in,
  "=": actions.in,
  "-": actions.out,
  ArrowLeft: actions.previous,
  ArrowRight: actions.next,
  ...Object.fromEntries([..."123456789"].map((key, index) => [key, () => tones()[index] && giveTone(tones()[index])])),
});
// Elsewhere on the page, these keys scroll.
timeline.canvas.addEventListener("keydown", (event) => {
  const action = { ArrowUp: actions.higher, ArrowDown: actions.lower }[event.key];
  if (action) event.preventDefault();
  action?.();
});
document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches('input[type="text"]')) return;
  event.preventDefault();
  actions[key === "z" && !event.shiftKey ? "undo" : "redo"]();
});

onSubmit(find("#save"), async ({ title }) => {
  await queue;
  const saved = await post(urls.save, { name: title.value });
  find("#saved").hidden = false;
  find("#saved span").textContent = saved.name;
  toast(`Saved ${saved.name}.`, "success");
});
onSubmit(continuum, async ({ first, last, steps, alone }) => {
  await queue;
  const asked = { first: first.value, last: last.value, steps: steps.valueAsNumber, alone: alone.checked };
  location.assign((await post(urls.build, { ...asked, at: middle(syllable ?? draft), source: source.value })).page);
});

showTones();
const from = draft.end - draft.start > timeline.width / LEGIBLE && syllable ? syllable.start - 0.15 : draft.start;
timeline.show(from, from + timeline.width / LEGIBLE);
if (restored) say("Your last changes here were restored. Reset returns to the recording.");
// The first resynthesis of a server is slow, and is best done before it is wanted.
prepare();
