// The time axis's lanes, drawn from the draft and answering the pointer.
import { axisLane } from "../timeline/lanes/axis.js";
import { creakLane } from "../timeline/lanes/creak.js";
import { pitchLane } from "../timeline/lanes/pitch.js";
import { tierLane } from "../timeline/lanes/tier.js";
import { marksLane, waveformLane } from "../timeline/lanes/waveform.js";
import { moveMark, nearestMark, runs, span } from "./pitch.js";
import { spectrogramLane } from "./spectrogram.js";
import { indexAt, moveBoundary, nearestBoundary, search } from "./tiers.js";

// Pixels: how near a press must be to take hold, and how far it must move to be a drag.
const REACH = matchMedia("(pointer: coarse)").matches ? 14 : 6;
const SLOP = 3;

/** Returns a function that lays the lanes out again, to be called when the draft has changed. */
export function addLanes({ timeline, draft, selection, select, linked, colours, spectrogramUrl }) {
  const clamp = (time) => Math.min(Math.max(time, 0), timeline.duration);
  const within = (a, b) => (Math.abs(a - b) / timeline.span) * timeline.width <= REACH;
  const dragging = (from, move) => {
    let moved = false;
    const follow = (point) => (moved ||= Math.abs(point.x - from.x) > SLOP) && move(clamp(point.time));
    return { move: follow, drop: follow };
  };

  let held = {};
  /** What the window source would send for the view, but from the draft. */
  function visible() {
    const { start, end, width } = timeline;
    if (held.state === draft.state && held.start === start && held.end === end && held.width === width) return held.data;
    const marks = span(draft.pitch.marks, start, end);
    const tiers = draft.tiers.map((tier) => {
      const { intervals } = tier;
      const [first, last] = [search(intervals.length, (i) => intervals[i][1], start), search(intervals.length, (i) => intervals[i][0], end + 1e-9)];
      return { ...tier, intervals: last - first > width ? null : intervals.slice(first, last) };
    });
    const data = { tiers, creak: draft.pitch.creak, f0: runs(draft.pitch, start, end, width), marks: marks[1] - marks[0] > 2 * width ? null : draft.pitch.marks.slice(...marks) };
    held = { state: draft.state, start, end, width, data };
    return data;
  }
  const fromDraft = (lane) => ({
    ...lane,
    draw: (frame) => lane.draw({ ...frame, data: visible() }),
    describe: lane.describe && ((point) => lane.describe({ ...point, data: visible() })),
  });

  function selectStretch(from) {
    const anchor = clamp(from.time);
    select({ start: anchor, end: anchor });
    return dragging(from, (time) => select({ start: Math.min(anchor, time), end: Math.max(anchor, time) }));
  }

  function grabMark(from) {
    const index = nearestMark(draft.pitch, from.time);
    const time = draft.pitch.marks[index];
    if (!within(time, from.time) || timeline.width / timeline.span < 1000) return selectStretch(from);
    select({ start: time, end: time });
    return dragging(from, (wanted) => {
      draft.change({ pitch: moveMark(draft.pitch, index, wanted, timeline.duration) }, from);
      select({ start: draft.pitch.marks[index], end: draft.pitch.marks[index] });
    });
  }

  const grabTier = (number) => (from) => {
    const { tiers } = draft;
    const time = nearestBoundary(tiers[number], from.time);
    if (!within(time, from.time)) {
      const [start, end] = tiers[number].intervals[indexAt(tiers[number], from.time)] ?? [from.time, from.time];
      select({ tier: number, start: clamp(start), end: clamp(end) });
      // No hold is taken, so a drag moves the view.
      return undefined;
    }
    select({ tier: number, start: time, end: time });
    return dragging(from, (wanted) => {
      const [moved, to] = moveBoundary(tiers, number, time, wanted, linked(), timeline.duration);
      draft.change({ tiers: moved }, from);
      select({ start: to, end: to });
    });
  };

  function editableTier({ name }, index) {
    const lane = fromDraft(tierLane({ index, title: name, colours: name === "tone" ? colours : {} }));
    return {
      ...lane,
      grab: grabTier(index),
      holds: ({ time }) => within(nearestBoundary(draft.tiers[index], time), time),
      scale({ pen, theme, margin, width, height }) {
        if (selection.tier !== index) return;
        Object.assign(pen, { fillStyle: theme.accent, globalAlpha: 0.12 });
        pen.fillRect(-margin, 0, margin + width, height);
        pen.globalAlpha = 1;
        pen.fillRect(-3, 0, 3, height);
      },
    };
  }

  const waveform = { ...waveformLane({ height: 90 }), grab: selectStretch };
  const spectrogram = { ...spectrogramLane(timeline, spectrogramUrl), grab: selectStretch };
  const creak = fromDraft(creakLane());
  creak.grab = (from) => {
    const [start, end] = creak.at({ ...from, data: visible() }) ?? [];
    return end ? void select({ start, end }) : selectStretch(from);
  };
  const marks = marksLane({ reach: waveform.height });
  timeline.overlays.push(fromDraft(marks.overlay), {
    draw({ pen, theme, x, height }) {
      pen.fillStyle = theme.accent;
      for (const time of [selection.start, selection.end]) pen.fillRect(x(time) - 0.75, 0, 1.5, height);
      pen.globalAlpha = 0.13;
      pen.fillRect(x(selection.start), 0, x(selection.end) - x(selection.start), height);
    },
  });
  timeline.addEventListener("hover", ({ detail: point }) => (timeline.canvas.style.cursor = point?.lane.holds?.(point) ? "ew-resize" : ""));

  // A lane that is being dragged in has to stay the same object.
  let laidOut = {};
  return () => {
    const { hertz } = draft.pitch;
    const names = JSON.stringify(draft.tiers.map(({ name }) => name));
    if (laidOut.hertz !== hertz || laidOut.names !== names) {
      laidOut = { hertz, names };
      const [lowest, highest] = hertz.length ? [Math.min, Math.max].map((pick) => hertz.reduce((a, b) => pick(a, b))) : [75, 400];
      timeline.lanes = [
        waveform,
        { ...fromDraft(marks), grab: grabMark },
        spectrogram,
        { ...fromDraft(pitchLane({ lowest, highest, colours, height: 150 })), grab: selectStretch },
        ...draft.tiers.map(editableTier),
        creak,
        axisLane(),
      ];
      timeline.canvas.style.height = `${timeline.height}px`;
    }
    timeline.redraw();
  };
}
