// A recording's page: its lanes, buttons and keys.
import { addMarkers } from "../studio/markers.js";
import { askedSpan } from "./address.js";
import { addControls, addGestures, addKeys } from "./gestures.js";
import { axisLane } from "./lanes/axis.js";
import { creakLane } from "./lanes/creak.js";
import { pitchLane } from "./lanes/pitch.js";
import { entryAt, tierLane } from "./lanes/tier.js";
import { marksLane, waveformLane } from "./lanes/waveform.js";
import { Playback } from "./playback.js";
import { WindowSource } from "./source.js";
import { Timeline } from "./timeline.js";

// A long recording opens on its beginning, where labels can still be read.
const FIRST_VIEW = 15;

const panel = document.querySelector("[data-timeline]");
const { duration, lowest, highest, tiers, colours } = JSON.parse(panel.dataset.outline);
const playback = new Playback(panel.dataset.audio, duration);

const choose = ([start, end]) => playback.play(start, end);
const click = ({ time, data }) => choose(entryAt(data.tiers.find(({ name }) => name === "syllable"), time) ?? [time, timeline.end]);
const waveform = waveformLane({ click });
const marks = marksLane({ reach: waveform.height });
const pitch = pitchLane({ lowest, highest, colours, click });
const labels = tiers.map((title, index) => tierLane({ index, title, choose, colours: title === "tone" ? colours : {} }));
const timeline = new Timeline(panel.querySelector("canvas"), {
  duration,
  lanes: [waveform, marks, pitch, ...labels, creakLane({ choose }), axisLane()],
  overlays: [marks.overlay, playback],
  source: new WindowSource(panel.dataset.timeline, duration),
});
addGestures(timeline);
addControls(timeline, playback, panel);
const markers = panel.querySelector("#markers");
if (markers) addMarkers(markers, timeline, waveform);

const actions = {
  play: () => playback.toggle(duration > 2 * FIRST_VIEW ? timeline.start : 0, duration),
  in: () => timeline.zoom(2),
  out: () => timeline.zoom(0.5),
  all: () => timeline.show(0, duration),
};
panel.addEventListener("click", ({ target }) => actions[target.dataset.do]?.());
addKeys({
  " ": () => playback.toggle(timeline.start, timeline.end),
  "+": actions.in,
  "=": actions.in,
  "-": actions.out,
  0: actions.all,
  ArrowLeft: () => timeline.move(-timeline.span / 4),
  ArrowRight: () => timeline.move(timeline.span / 4),
});

document.querySelector("#syllables")?.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button) return;
  const [start, end] = [Number(button.dataset.from), Number(button.dataset.to)];
  if (start < timeline.start || end > timeline.end) timeline.move((start + end - timeline.start - timeline.end) / 2);
  playback.play(start, end, button);
});

const readout = panel.querySelector("output");
const describeView = () => `${timeline.start.toFixed(2)}–${timeline.end.toFixed(2)} s`;
timeline.addEventListener("view", () => {
  readout.value = describeView();
  // The studio opens a long recording where this view is.
  const studio = document.querySelector("#open-studio");
  if (studio && duration > FIRST_VIEW) studio.search = `?start=${timeline.start.toFixed(2)}`;
});
timeline.addEventListener("hover", ({ detail: point }) => {
  const describe = point && (point.lane.describe ?? pitch.describe);
  readout.value = point ? [`${point.time.toFixed(3)} s`, describe(point)].filter(Boolean).join(" · ") : describeView();
});
timeline.show(0, duration > 2 * FIRST_VIEW ? FIRST_VIEW : duration);
const asked = askedSpan(duration);
if (asked) timeline.show(Math.max(asked[0] - 0.5, 0), Math.min(asked[1] + 0.5, duration));
