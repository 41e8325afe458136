// The studio's lanes. One that holds handles has `y(value)`, and `value(y)` for the way back.
import { ticks } from "../timeline/lanes/axis.js";
import { CURVES, clamp, toHertz, toSemitones } from "./curves.js";
import { LONGEST, middle } from "./draft.js";

// Seconds. Frames further apart belong to different voiced stretches.
const GAP = 0.012;

function line(pen, style, ...points) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  Object.assign(pen, style);
  pen.stroke();
}

function trace({ pen, x }, times, values, y, frames, style) {
  pen.beginPath();
  frames.forEach((index, at) => {
    if (!at || times[index] - times[index - 1] > GAP) pen.moveTo(x(times[index]) - 0.01, y(values[index]));
    pen.lineTo(x(times[index]), y(values[index]));
  });
  Object.assign(pen, { lineCap: "round", lineJoin: "round" }, style);
  pen.stroke();
}

/** The recorded contour in grey, and the draft's over it in the colour of each syllable's tone. */
export function contourLane(draft, { height, colourOf, click, grab }) {
  const all = draft.times.map((_, index) => index);
  const own = draft.syllables.map((syllable) => draft.frames(syllable));
  let [bottom, top] = [Infinity, -Infinity];
  const y = (semitones) => (height * (top - semitones)) / (top - bottom);
  const levels = () =>
    ticks(toHertz(bottom), toHertz(top), 24).reduce((kept, hertz) => {
      const at = y(toSemitones(hertz));
      return at > 30 && at < (kept.at(-1)?.[1] ?? height + 20) - 28 ? [...kept, [hertz, at]] : kept;
    }, []);
  const lane = {
    height,
    title: "F0 (Hz)",
    click,
    grab,
    y,
    value: (level) => top - (level / height) * (top - bottom),
    /** Make room for the contour. Never during a drag, which would move it from under the pointer. */
    fit() {
      const values = [...draft.measured, ...draft.state.semitones];
      let [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 12];
      // A target may lie far from the voice, and must not flatten the contour.
      const targets = (draft.state.model?.parameters.targets ?? []).map(({ start, end, m, b }) => clamp(b + (m * (end - start)) / 2, low - 6, high + 6));
      [low, high] = [Math.min(low, ...targets), Math.max(high, ...targets)];
      const room = Math.max(3, (18 - high + low) / 2);
      if (low < bottom + 1 || high > top - 1 || top - bottom > 1.6 * (high - low + 2 * room)) [bottom, top] = [low - room, high + room];
    },
    scale({ pen }) {
      pen.textAlign = "right";
      for (const [hertz, at] of levels()) pen.fillText(hertz, -6, at);
    },
    draw(frame) {
      const { pen, theme, x, width, start, end } = frame;
      const { semitones, model } = draft.state;
      pen.fillStyle = theme.sunken;
      for (const [, at] of levels()) pen.fillRect(0, at, width, 1);
      pen.fillStyle = theme.line;
      for (const syllable of draft.syllables) for (const time of [syllable.start, syllable.end]) pen.fillRect(Math.round(x(time)), 0, 1, height);
      trace(frame, draft.times, draft.measured, y, all, { strokeStyle: theme["line-strong"], lineWidth: 1.2 });
      if (model) {
        const curve = CURVES[model.method](model.parameters);
        const points = Array.from({ length: Math.ceil(width / 2) + 1 }, (_, at) => [2 * at, y(curve(start + (2 * at * (end - start)) / width))]);
        pen.setLineDash([1, 4]);
        if (!model.parameters.targets) line(pen, { strokeStyle: theme.muted, lineWidth: 1 }, ...points);
        pen.setLineDash([5, 4]);
        const guide = { strokeStyle: theme.text, lineWidth: 1.2 };
        for (const { start: from, end: to, m, b } of model.parameters.targets ?? []) line(pen, guide, [x(from), y(b)], [x(to), y(b + m * (to - from))]);
        const { base } = model.parameters;
        if (base) line(pen, guide, [0, y(toSemitones(base))], [width, y(toSemitones(base))]);
        pen.setLineDash([]);
      }
      trace(frame, draft.times, semitones, y, all, { strokeStyle: theme.muted, lineWidth: 2 });
      draft.syllables.forEach((syllable, index) => {
        trace(frame, draft.times, semitones, y, own[index], { strokeStyle: colourOf(draft.tone(syllable)) ?? theme.accent, lineWidth: 3 });
      });
    },
  };
  lane.fit();
  return lane;
}

/** Each syllable's text, over the name of the tone that it now has. */
export const syllableLane = (draft, { colourOf, nameOf, click, height = 42 }) => ({
  height,
  title: "Syllable",
  click,
  draw({ pen, theme, x, width }) {
    pen.textAlign = "center";
    for (const syllable of [...draft.syllables, ...draft.foreign]) {
      const foreign = draft.foreign.includes(syllable);
      const [left, right, tone] = [Math.max(x(syllable.start), -1), Math.min(x(syllable.end), width), foreign ? "" : draft.tone(syllable)];
      if (right <= left) continue;
      Object.assign(pen, { fillStyle: colourOf(tone) ?? theme["line-strong"], globalAlpha: 0.22 });
      pen.fillRect(left + 1, 0, right - left - 1, height);
      pen.globalAlpha = 1;
      const changed = tone !== syllable.tone;
      for (const [text, font, fillStyle, at] of [[syllable.text, "14px", theme.text, 14], [`${changed ? "→ " : ""}${foreign ? "foreign" : nameOf(tone)}`, changed ? "bold 11px" : "11px", theme[changed ? "text" : "muted"], 32]]) {
        Object.assign(pen, { font: `${font} ${theme.font}`, fillStyle });
        if (pen.measureText(text).width * 0.65 < right - left - 4) pen.fillText(text, (left + right) / 2, at, right - left - 4);
      }
    }
  },
});

/** Values are octaves of duration: 1 is twice as long. */
export function durationLane(draft, { click, height = 84 }) {
  const unit = (height / 2 - 8) / Math.log2(LONGEST);
  const y = (octaves) => height / 2 - octaves * unit;
  return {
    height,
    title: "Duration",
    click,
    y,
    value: (level) => (height / 2 - level) / unit,
    scale({ pen }) {
      pen.textAlign = "right";
      for (const [text, octaves] of [["×1", 0], ["×½", -1]]) pen.fillText(text, -6, y(octaves));
    },
    draw({ pen, theme, x, width }) {
      pen.fillStyle = theme.line;
      pen.fillRect(0, y(0), width, 1);
      pen.textAlign = "center";
      for (const span of draft.state.stretches) {
        Object.assign(pen, { fillStyle: theme.accent, globalAlpha: 0.3 });
        pen.fillRect(x(span.start), y(0), x(span.end) - x(span.start), y(Math.log2(span.factor)) - y(0));
        Object.assign(pen, { fillStyle: theme.text, globalAlpha: 1 });
        pen.fillText(`×${span.factor.toFixed(2)}`, x(middle(span)), y(0) + Math.sign(span.factor - 1) * 14);
      }
    },
  };
}

/** Fujisaki's tone commands as boxes and phrase commands as spikes. Values are amplitudes. */
export function commandLane(draft, { click, height = 140 }) {
  let reach = 1;
  const y = (amplitude) => (height / 2) * (1 - amplitude / reach);
  const commands = () => ({ phrases: [], tones: [], ...draft.state.model?.parameters });
  return {
    height,
    title: "Commands",
    click,
    y,
    value: (level) => reach * (1 - (2 * level) / height),
    fit() {
      const { phrases, tones } = commands();
      reach = 1.3 * Math.max(0.5, ...[...phrases, ...tones].map(({ amplitude }) => Math.abs(amplitude)));
    },
    scale({ pen }) {
      pen.textAlign = "right";
      for (const amplitude of ticks(-0.85 * reach, 0.6 * reach, 4)) pen.fillText(amplitude, -6, y(amplitude));
    },
    draw({ pen, theme, x, width, start }) {
      const { phrases, tones } = commands();
      pen.fillStyle = theme.line;
      pen.fillRect(0, y(0), width, 1);
      Object.assign(pen, { fillStyle: theme.muted, globalAlpha: 0.25 });
      for (const tone of tones) pen.fillRect(x(tone.start), y(0), x(tone.end) - x(tone.start), y(tone.amplitude) - y(0));
      pen.globalAlpha = 1;
      for (const { time, amplitude } of phrases) {
        const at = x(start > draft.start ? time : Math.max(time, start));
        line(pen, { strokeStyle: theme.accent, lineWidth: 2 }, [at, y(0)], [at, y(amplitude)]);
      }
    },
  };
}
