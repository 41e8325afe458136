// The edit in progress, with its history. Events: "change" on every change, and "settle" once a
// change is complete.
import { CURVES, clamp, toHertz, toSemitones } from "./curves.js";

const HISTORY = 200;
// A little inside what the server takes.
const [LOWEST, HIGHEST] = [toSemitones(25), toSemitones(1900)];
export const [SHORTEST, LONGEST] = [0.25, 4];

export const middle = ({ start, end }) => (start + end) / 2;
const covering = (spans, syllable) => spans.find(({ start, end }) => start <= middle(syllable) && middle(syllable) < end);
const apart = (spans, { start, end }) => spans.filter((span) => span.end <= start || span.start >= end);

export class Draft extends EventTarget {
  /** `state` has a pitch in `semitones` for each of `times`, and the `model` that gave them, if any. */
  constructor({ edit, measured, syllables, foreign = [], model = null }) {
    super();
    Object.assign(this, { start: edit.start, end: edit.end, revision: edit.pitch_revision, syllables, foreign, past: [], future: [] });
    this.times = measured.times;
    this.measured = measured.hertz.map(toSemitones);
    this.state = { semitones: edit.contour.hertz.map(toSemitones), stretches: edit.stretches, tones: edit.tones, model: CURVES[model?.method] ? model : null };
    this.version = 0;
  }

  emit(type) { this.dispatchEvent(new Event(type)); }

  /** Let `alter` change the state. Changes in a row with the same `gesture` undo as one. */
  change(alter, gesture) {
    if (gesture === undefined || gesture !== this.gesture) {
      this.past = [...this.past.slice(1 - HISTORY), structuredClone(this.state)];
      this.future = [];
    }
    this.gesture = gesture;
    alter(this.state);
    const { model } = this.state;
    const semitones = model ? this.times.map(CURVES[model.method](model.parameters)) : this.state.semitones;
    this.state.semitones = semitones.map((value) => clamp(value, LOWEST, HIGHEST));
    this.changed();
    if (gesture === undefined) this.settle();
  }

  changed() {
    this.version++;
    this.emit("change");
  }

  settle() {
    this.gesture = undefined;
    this.emit("settle");
  }

  travel(from, to) {
    if (!from.length) return;
    to.push(this.state);
    this.state = from.pop();
    this.changed();
    this.settle();
  }

  undo() { this.travel(this.past, this.future); }
  redo() { this.travel(this.future, this.past); }

  reset() {
    this.change((state) => Object.assign(state, { semitones: this.measured, stretches: [], tones: [], model: null }));
  }

  /** The indices of the frames in a span. */
  frames({ start, end }) {
    return this.times.flatMap((time, index) => (start <= time && time < end ? [index] : []));
  }

  /** Within `change`: add `offset(time)` semitones to each frame. The contour then has no model. */
  bend(offset) {
    this.state.model = null;
    this.state.semitones = this.state.semitones.map((value, index) => value + offset(this.times[index]));
  }

  tone(syllable) { return covering(this.state.tones, syllable)?.tone ?? syllable.tone; }
  factor(syllable) { return covering(this.state.stretches, syllable)?.factor ?? 1; }

  /** Within `change`. */
  label({ start, end }, tone) {
    this.state.tones = [...apart(this.state.tones, { start, end }), { start, end, tone }];
  }

  /** Within `change`. */
  stretch({ start, end }, factor) {
    factor = clamp(factor, SHORTEST, LONGEST);
    const own = Math.abs(factor - 1) < 1e-6 ? [] : [{ start, end, factor }];
    this.state.stretches = [...apart(this.state.stretches, { start, end }), ...own].sort((a, b) => a.start - b.start);
  }

  /** The edit as the REST routes take it. */
  get edit() {
    const { semitones, stretches, tones } = this.state;
    const hertz = semitones.map((value) => Math.round(1000 * toHertz(value)) / 1000);
    return { pitch_revision: this.revision, start: this.start, end: this.end, contour: { times: this.times, hertz }, stretches, tones };
  }
}

/** Keep the draft through a reload, or a visit to another window. True if one was restored. */
export function keep(draft, key) {
  draft.addEventListener("settle", () => {
    try {
      sessionStorage.setItem(key, JSON.stringify(draft.state));
    } catch {
      // Storage is full or switched off; the draft then lasts as long as the page.
    }
  });
  let kept;
  try {
    kept = JSON.parse(sessionStorage.getItem(key));
  } catch {
    return false;
  }
  if (kept?.semitones?.length !== draft.times.length || JSON.stringify(kept) === JSON.stringify(draft.state)) return false;
  draft.past.push(draft.state);
  draft.state = kept;
  return true;
}
