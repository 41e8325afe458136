// The recording as edited: its undo history, and its way to and from the server.
import { json } from "../http.js";
import { changes } from "./pitch.js";
import { withoutGaps } from "./tiers.js";

const MAX_UNDO = 300;

export class Draft {
  constructor(url, duration) {
    Object.assign(this, { url, duration, past: [], future: [], choices: {}, onchange: () => {} });
  }

  get tiers() { return this.state.tiers; }
  get pitch() { return this.state.pitch; }
  get unsaved() { return this.tiers !== this.saved.tiers || this.pitch !== this.saved.pitch; }

  async fetch(revisions = {}) {
    const data = await json(`${this.url}?${new URLSearchParams(revisions)}`);
    const { start, end, times, hertz, marks, creak } = data;
    this.domain = [start, end];
    Object.assign(this.choices, data.choices);
    const pitch = { times, hertz, marks, creak, source: { number: data.pitch_revision, times, hertz, marks, creak } };
    return [{ tiers: data.tiers.map((tier) => withoutGaps(tier, start, end)), pitch }, data];
  }

  /** Take the server's current revisions. What was here can still be had by undo. */
  async load() {
    [this.saved, this.bases] = await this.fetch();
    if (this.state) this.change(this.saved);
    else this.show(this.saved);
  }

  async restore(kind, number) {
    const [{ tiers, pitch }] = await this.fetch({ [kind]: number });
    this.change(kind === "pitch" ? { pitch } : { tiers });
  }

  /** Changes in a row with the same `gesture` are undone together, as a drag or a typed word is. */
  change(parts, gesture) {
    const next = { ...this.state, ...parts };
    if (next.tiers.length === this.tiers.length && next.tiers.every((tier, index) => tier === this.tiers[index])) next.tiers = this.tiers;
    if (next.tiers === this.tiers && next.pitch === this.pitch) return this.onchange();
    if (!gesture || gesture !== this.gesture) this.past = [...this.past.slice(-MAX_UNDO), this.state];
    this.future = [];
    this.show(next, gesture);
  }

  show(state, gesture) {
    Object.assign(this, { state, gesture });
    this.onchange();
  }

  undo() { this.step(this.past, this.future); }
  redo() { this.step(this.future, this.past); }

  step(from, to) {
    if (!from.length) return;
    to.push(this.state);
    this.show(from.pop());
  }

  /** Resolves to the server's notes. `bases` are the revisions that this save is to follow. */
  async save(bases = this.bases) {
    const { state } = this;
    const body = {};
    if (state.tiers !== this.saved.tiers) body.annotation = { base: bases.annotation_revision, tiers: state.tiers };
    if (state.pitch !== this.saved.pitch) {
      const { source } = state.pitch;
      body.pitch = { base: bases.pitch_revision, source: source.number, stretches: changes(source, state.pitch, this.duration) };
      if (state.pitch.creak !== source.creak) body.pitch.creak = state.pitch.creak;
    }
    const answer = await json(this.url, { method: "POST", body });
    // A part that was not sent keeps its base: someone else may have saved it since.
    this.bases = {
      annotation_revision: (body.annotation ? answer : this.bases).annotation_revision,
      pitch_revision: (body.pitch ? answer : this.bases).pitch_revision,
    };
    this.saved = state;
    this.show(this.state);
    return answer.notes;
  }
}
