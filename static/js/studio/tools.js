// What each tool lets a user drag. `handles(draft, syllable)` gives, for the chosen syllable:
//
//   { id, label, text, lane, time, value, step, kind?, move(time, value), fields?, remove?() }
//
// `text` says its value in words, and `step` is an arrow key's change of `value`. `move`, `remove`
// and the `set` of a field run inside `draft.change`. `adds` are the tool's buttons.
import { clamp, restarts, toHertz, toSemitones } from "./curves.js";
import { middle } from "./draft.js";

const hertzText = (semitones) => `${toHertz(semitones).toFixed(1)} Hz`;
const touches = (span, syllable) => syllable && span.start < syllable.end - 1e-3 && span.end > syllable.start + 1e-3;
const named = (draft, span) => draft.syllables.find((each) => each.start <= middle(span) && middle(span) < each.end)?.text || `${middle(span).toFixed(2)} s`;
const field = (label, object, key, min, max, step) => ({ label, min, max, step, value: object[key], set: (value) => (object[key] = value) });
const fade = (progress) => (1 + Math.cos(Math.PI * clamp(progress, 0, 1))) / 2;
// Seconds over which a change fades into the contour beside it, so that F0 does not jump.
const JOIN = 0.04;

/** Within `draft.change`: raise a span by `semitones`. */
export function raise(draft, { start, end }, semitones) {
  draft.bend((time) => semitones * fade(Math.max(start - time, time - end) / JOIN));
}

const tone = {
  hint: "Choose a syllable, then a tone. Drag the three dots to bend it.",
  handles(draft, syllable) {
    const frames = syllable ? draft.frames(syllable) : [];
    if (frames.length < 3) return [];
    const [first, last] = [draft.times[frames[0]], draft.times[frames.at(-1)]];
    return ["Start", "Middle", "End"].map((name, place) => {
      const index = frames[Math.round((place * (frames.length - 1)) / 2)];
      const [time, value] = [draft.times[index], draft.state.semitones[index]];
      const weight = (at) => fade(Math.abs(clamp(at, first, last) - time) / ((last - first) / 2)) * fade(Math.max(first - at, at - last) / JOIN);
      const move = (_, to) => draft.bend((at) => (to - value) * weight(at));
      const fields = [{ label: "F0 (Hz)", min: 25, max: 1900, step: 1, value: toHertz(value), set: (hertz) => move(time, toSemitones(hertz)) }];
      return { id: `bend-${place}`, label: `${name} of ${named(draft, syllable)}`, text: hertzText(value), lane: "contour", time, value, step: 0.25, move, fields };
    });
  },
};

const draw = {
  hint: "Draw over the contour. The line is heard wherever there is voice.",
  handles: () => [],
  /** A stroke, as the `grab` of the contour's lane. */
  grab(draft, from) {
    const [gesture, before] = [Symbol("stroke"), draft.state.semitones];
    const drawn = new Map();
    let last = from;
    const move = (to) => {
      const [a, b] = last.time < to.time ? [last, to] : [to, last];
      for (const index of draft.frames({ start: a.time, end: b.time })) {
        const y = a.y + ((b.y - a.y) * (draft.times[index] - a.time)) / (b.time - a.time);
        drawn.set(index, from.lane.value(clamp(y, 0, from.lane.height)));
      }
      last = to;
      if (!drawn.size) return;
      const [first, final] = [Math.min(...drawn.keys()), Math.max(...drawn.keys())];
      const joined = (index, edge) => before[index] + (drawn.get(edge) - before[edge]) * fade(Math.abs(draft.times[index] - draft.times[edge]) / JOIN);
      const semitones = before.map((_, index) => drawn.get(index) ?? joined(index, index < first ? first : final));
      draft.change((state) => Object.assign(state, { model: null, semitones }), gesture);
    };
    return { move, drop: (point) => (drawn.size ? draft.settle() : from.lane.click(point)) };
  },
};

const qta = {
  hint: "Drag a target up or down, or tilt it by its ends.",
  handles: (draft, syllable) =>
    draft.state.model.parameters.targets.flatMap((target, index, targets) => {
      const length = target.end - target.start;
      const level = (share) => target.b + target.m * share * length;
      const fields = [field("Height b (st)", target, "b", -60, 80, 0.5), field("Slope m (st/s)", target, "m", -300, 300, 5), field("Strength λ (1/s)", target, "lambda", 1, 200, 5)];
      if (restarts(targets, index)) fields.push(field("First F0 (st)", target, "initial", -24, 50, 0.5));
      // An end turns the target about its other end.
      const handle = (name, share, pivot) => ({
        id: `target-${index}-${share}`,
        label: `${name} of ${named(draft, target)}`,
        text: hertzText(level(share)),
        lane: "contour",
        kind: pivot ? "small" : "",
        time: target.start + share * length,
        value: level(share),
        step: 0.25,
        fields,
        move(_, value) {
          const [at, fixed] = pivot ? [pivot, level(pivot)] : [share, value];
          if (pivot) target.m = clamp((value - fixed) / ((share - pivot) * length), -300, 300);
          target.b = clamp(fixed - target.m * at * length, -60, 80);
        },
      });
      const whole = handle("Target", 0.5);
      return touches(target, syllable) ? [handle("Start of the target", 0.1, 0.9), whole, handle("End of the target", 0.9, 0.1)] : [whole];
    }),
};

// Seconds between two points, or the ends of a command, at the least.
const APART = 0.01;

const targetPoints = {
  hint: "Drag a point in time and pitch. A larger k holds its pitch for longer.",
  handles(draft) {
    const { points, floor, ceiling } = draft.state.model.parameters;
    return points.map((point, index) => {
      const earliest = Math.min(point.time, index ? points[index - 1].time + APART : draft.start);
      const latest = Math.max(point.time, points[index + 1] ? points[index + 1].time - APART : draft.end);
      return {
        id: `point-${index}`,
        label: `Point ${index + 1}`,
        text: `${point.f0.toFixed(1)} Hz at ${point.time.toFixed(3)} s`,
        lane: "contour",
        kind: "free",
        time: point.time,
        value: toSemitones(point.f0),
        step: 0.25,
        move: (time, value) => Object.assign(point, { time: clamp(time, earliest, latest), f0: clamp(toHertz(value), floor, ceiling) }),
        fields: [
          field("Time (s)", point, "time", earliest, latest, 0.005),
          field("F0 (Hz)", point, "f0", floor, ceiling, 1),
          { ...field("k", point, "k", 0, 19, 1), set: (k) => (point.k = Math.round(k)) },
        ],
        remove: points.length > 2 ? () => points.splice(index, 1) : undefined,
      };
    });
  },
  adds: {
    /** In the syllable's widest gap between points, on the contour. */
    "Add a point"(draft, syllable) {
      const { points, floor, ceiling } = draft.state.model.parameters;
      const edges = [syllable.start, ...points.map(({ time }) => time).filter((time) => syllable.start <= time && time <= syllable.end), syllable.end];
      const gaps = edges.slice(1).map((end, index) => ({ start: edges[index], end }));
      const time = middle(gaps.reduce((a, b) => (b.end - b.start > a.end - a.start ? b : a)));
      const f0 = toHertz(draft.state.semitones.at(draft.times.findIndex((at) => at >= time)));
      const index = points.filter((point) => point.time < time).length;
      points.splice(index, 0, { time, f0: clamp(f0, floor, ceiling), k: 3 });
      return `point-${index}`;
    },
  },
};

const fujisaki = {
  hint: "Drag a command in time and strength. Boxes are tone commands, and spikes phrase commands.",
  handles(draft, syllable) {
    const { parameters } = draft.state.model;
    const { phrases, tones } = parameters;
    const [earliest, latest] = [draft.start - 2, draft.end + 1];
    const strength = (command) => field("Amplitude", command, "amplitude", -3, 3, 0.05);
    const common = (list, index) => ({ lane: "commands", kind: "free", step: 0.02, value: list[index].amplitude, remove: () => list.splice(index, 1) });
    const base = {
      id: "base",
      label: "Base frequency",
      text: `${parameters.base.toFixed(1)} Hz`,
      lane: "contour",
      time: -Infinity,
      value: toSemitones(parameters.base),
      step: 0.25,
      move: (_, value) => (parameters.base = clamp(toHertz(value), 25, 1000)),
      fields: [field("Base (Hz)", parameters, "base", 25, 1000, 1), field("α (1/s)", parameters, "alpha", 0.5, 10, 0.5), field("β (1/s)", parameters, "beta", 5, 60, 1)],
    };
    const spikes = phrases.map((phrase, index) => ({
      ...common(phrases, index),
      id: `phrase-${index}`,
      label: `Phrase command ${index + 1}`,
      text: `${phrase.amplitude.toFixed(2)} at ${phrase.time.toFixed(3)} s`,
      time: phrase.time,
      move: (time, value) => Object.assign(phrase, { time: clamp(time, earliest, latest), amplitude: clamp(value, -3, 3) }),
      fields: [field("Time (s)", phrase, "time", earliest, latest, 0.01), strength(phrase)],
    }));
    const boxes = tones.flatMap((command, index) => {
      const limits = { start: [earliest, command.end - APART], end: [command.start + APART, latest] };
      const whole = {
        ...common(tones, index),
        id: `tone-${index}`,
        label: `Tone command ${index + 1}`,
        text: `${command.amplitude.toFixed(2)} from ${command.start.toFixed(3)} to ${command.end.toFixed(3)} s`,
        time: middle(command),
        move(time, value) {
          const shift = clamp(time, draft.start - 1, draft.end) - middle(command);
          Object.assign(command, { start: command.start + shift, end: command.end + shift, amplitude: clamp(value, -3, 3) });
        },
        fields: [field("Onset (s)", command, "start", ...limits.start, 0.01), field("Offset (s)", command, "end", ...limits.end, 0.01), strength(command)],
      };
      // The ends sit on the zero line, clear of the handle on top.
      const edge = (key, name) => ({
        ...whole,
        id: `${whole.id}-${key}`,
        label: `${name} of tone command ${index + 1}`,
        kind: "small sideways",
        time: command[key],
        value: 0,
        move: (time) => (command[key] = clamp(time, ...limits[key])),
      });
      return touches(command, syllable) ? [edge("start", "Onset"), whole, edge("end", "Offset")] : [whole];
    });
    return [base, ...spikes, ...boxes];
  },
  adds: {
    "Add a tone command": (draft, { start, end }) => `tone-${draft.state.model.parameters.tones.push({ start, end, amplitude: 0.15 }) - 1}`,
    "Add a phrase command": (draft, { start }) => `phrase-${draft.state.model.parameters.phrases.push({ time: start, amplitude: 0.15 }) - 1}`,
  },
};

export const TOOLS = { tone, draw, qta, "target-points": targetPoints, fujisaki };

/** The chosen syllable's duration, which every tool offers. */
export const durationHandle = (draft, syllable) => ({
  id: "duration",
  label: `Duration of ${named(draft, syllable)}`,
  text: `${Math.round(100 * draft.factor(syllable))} %`,
  lane: "duration",
  kind: "bar",
  time: middle(syllable),
  value: Math.log2(draft.factor(syllable)),
  step: 0.07,
  move: (_, octaves) => draft.stretch(syllable, Math.round(100 * 2 ** octaves) / 100),
});
