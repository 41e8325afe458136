// The editor's page: joins the draft, the time axis, the buttons and the keys.
import { json, toast } from "../http.js";
import { askedSpan } from "../timeline/address.js";
import { addControls, addGestures } from "../timeline/gestures.js";
import { Playback } from "../timeline/playback.js";
import { WindowSource } from "../timeline/source.js";
import { Timeline } from "../timeline/timeline.js";
import { pitchActions, tierActions } from "./actions.js";
import { Draft } from "./draft.js";
import { addKeys } from "./keys.js";
import { addLanes } from "./lanes.js";
import { addReadings } from "./readings.js";
import { indexAt, setLabel } from "./tiers.js";

const FIRST_VIEW = 10;

const page = document.querySelector("#editor");
const find = (selector) => page.querySelector(selector);
const button = (action) => find(`[data-do="${action}"]`);
const [canvas, label, conflict] = ["canvas", "#label", "#conflict"].map(find);
const { duration, colours } = JSON.parse(document.querySelector("#outline").textContent);

const draft = new Draft(page.dataset.corrections, duration);
await draft.load().catch((error) => {
  find("#state").textContent = `The recording could not be loaded. ${error.message}`;
  throw error;
});
const playback = new Playback(page.dataset.audio, duration);
const timeline = new Timeline(canvas, { duration, lanes: [], overlays: [playback], source: new WindowSource(page.dataset.window, duration, { waveform_only: true }) });
const selection = { tier: 0, start: 0, end: 0 };
const linked = () => find("#linked").checked;
const shared = { timeline, draft, selection, select, show, linked };
const { drawReadings, ...readingActions } = addReadings({ ...shared, panel: find("#readings"), wordsUrl: page.dataset.words, run, save });
const layOut = addLanes({ ...shared, colours, spectrogramUrl: page.dataset.spectrogram });
addGestures(timeline);
addControls(timeline, playback, page);

function selectedEntry() {
  const tier = draft.tiers[selection.tier];
  return tier ? indexAt(tier, tier.kind === "point" ? selection.start : (selection.start + selection.end) / 2) : -1;
}

function describeSelection() {
  const { start, end } = selection;
  return end > start ? `${start.toFixed(3)}–${end.toFixed(3)} s (${Math.round(1000 * (end - start))} ms)` : `${start.toFixed(3)} s`;
}

function select(changes) {
  Object.assign(selection, changes);
  selection.tier = Math.max(0, Math.min(selection.tier, draft.tiers.length - 1));
  const text = draft.tiers[selection.tier]?.intervals[selectedEntry()]?.[2];
  if (text === undefined && document.activeElement === label) canvas.focus({ preventScroll: true });
  label.disabled = text === undefined;
  if (label.value !== (text ?? "")) label.value = text ?? "";
  find("#readout").value = describeSelection();
  drawReadings();
  timeline.redraw();
}

/** Select a stretch, and bring it into view. */
function show([start, end]) {
  select({ start: Math.max(start, 0), end: Math.min(end, duration) });
  if (start < timeline.start || end > timeline.end) timeline.move((start + end - timeline.start - timeline.end) / 2);
}

draft.onchange = () => {
  const automatic = draft.tiers.some((tier) => tier.automatic);
  find("#automatic").hidden = button("confirm").hidden = !automatic;
  find("#state").textContent = draft.unsaved ? "Not saved" : "Saved";
  button("save").disabled = !draft.unsaved;
  button("undo").disabled = !draft.past.length;
  button("redo").disabled = !draft.future.length;
  layOut();
  select({});
};

label.addEventListener("input", () => {
  const at = selectedEntry();
  draft.change({ tiers: setLabel(draft.tiers, selection.tier, at, label.value, linked()) }, `label ${selection.tier} ${at}`);
});
// As in Praat, typing after a click changes the label. On a touch screen that would raise the keyboard.
canvas.addEventListener("click", ({ pointerType }) => pointerType === "mouse" && !label.disabled && label.focus({ preventScroll: true }));

let theirs;
async function save(bases) {
  if (!draft.unsaved) return true;
  try {
    const notes = await draft.save(bases);
    Object.assign(find("#notes"), { textContent: notes.join(" "), hidden: !notes.length });
    conflict.hidden = true;
    if (find("#history").open) await showHistory();
    return !notes.length;
  } catch (error) {
    if (error.status !== 409) throw new Error(`Not saved; your edit is still here. ${error.message}`);
    theirs = error.data;
    conflict.querySelector("span").textContent = error.message;
    conflict.hidden = false;
    conflict.scrollIntoView({ block: "nearest" });
    return false;
  }
}

async function showHistory() {
  const revisions = await json(page.dataset.history);
  const body = find("#history tbody");
  body.replaceChildren();
  for (const { of, number, author, note, created } of revisions) {
    const row = body.insertRow();
    const name = `${of === "pitch" ? "F0 and marks" : "Tiers"} ${number}`;
    for (const text of [name, new Date(created).toLocaleString(), author ?? "toneweb", note]) row.insertCell().textContent = text;
    const load = Object.assign(document.createElement("button"), { className: "small", textContent: "Load", ariaLabel: `Load ${name}` });
    load.addEventListener("click", () => run("restore", [of, number]));
    row.insertCell().append(load);
  }
}

const zoom = (factor) => timeline.zoom(factor, selection.start > timeline.start && selection.end < timeline.end ? (selection.start + selection.end) / 2 : undefined);
const stepped = (time, by) => Math.min(Math.max(time + (by * timeline.span) / 100, 0), duration);
const cursor = (time) => select({ start: time, end: time });
const actions = {
  ...tierActions({ ...shared, nameField: find("#tier-name") }),
  ...pitchActions({ ...shared, marksUrl: page.dataset.marks }),
  ...readingActions,
  play() {
    const { start, end } = selection;
    if (end > start) playback.toggle(start, end);
    else playback.toggle(start > timeline.start && start < timeline.end ? start : timeline.start, timeline.end);
  },
  playView: () => playback.toggle(timeline.start, timeline.end),
  leave() {
    playback.stop();
    button("addBoundary").focus();
  },
  in: () => zoom(2),
  out: () => zoom(0.5),
  all: () => timeline.show(0, duration),
  zoomToSelection: () => selection.end > selection.start && timeline.show(selection.start, selection.end),
  back: () => timeline.move(-0.8 * timeline.span),
  forward: () => timeline.move(0.8 * timeline.span),
  cursorLeft: () => cursor(stepped(selection.start, -1)),
  cursorRight: () => cursor(stepped(selection.end, 1)),
  extend: () => select({ end: stepped(selection.end, 1) }),
  undo: () => draft.undo(),
  redo: () => draft.redo(),
  save: () => save(),
  overrule: () => save(theirs),
  async loadTheirs() {
    await draft.load();
    conflict.hidden = true;
  },
  restore: ([of, number]) => draft.restore(of, number),
  async confirm() {
    draft.change({ tiers: draft.tiers.map((tier) => ({ ...tier, automatic: false })) });
    if (await save()) location.assign(page.dataset.afterReview);
  },
  history: showHistory,
};

// One action at a time: a second save, or a halving, must see the result of the first.
let running;
function run(action, argument) {
  const attempt = async () => {
    try {
      await actions[action](argument);
    } catch (error) {
      toast(error.message);
    }
  };
  const turn = (running = (running ? running.then(attempt) : attempt()).then(() => running === turn && (running = undefined)));
}

page.addEventListener("click", ({ target }) => target.dataset.do && run(target.dataset.do));
find("#history").addEventListener("toggle", ({ target }) => target.open && run("history"));
addKeys([canvas, label], run, find("#keys"));
addEventListener("beforeunload", (event) => draft.unsaved && event.preventDefault());

timeline.addEventListener("hover", ({ detail: point }) => {
  find("#readout").value = [point?.lane.describe?.(point), describeSelection()].filter(Boolean).join(" · ");
});
draft.onchange();
timeline.show(0, duration > 2 * FIRST_VIEW ? FIRST_VIEW : duration);
const asked = askedSpan(duration);
if (asked) show(asked);
