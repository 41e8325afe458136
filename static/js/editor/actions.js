// What the editor's buttons and keys do to the draft. An action that cannot apply throws advice.
import { json } from "../http.js";
import * as f0 from "./pitch.js";
import * as labels from "./tiers.js";

const NUDGE = 0.002;

function need(condition, advice) {
  if (!condition) throw new Error(advice);
}

export function tierActions({ draft, selection, select, show, linked, nameField, timeline }) {
  const tier = () => {
    need(draft.tiers[selection.tier], draft.tiers.length ? "Click a tier first." : "Add a tier first; one named syllable is what models need.");
    return draft.tiers[selection.tier];
  };
  const newName = () => {
    const name = nameField.value.trim();
    need(name, "Type the tier's name first.");
    need(!draft.tiers.some((each) => each.name.toLowerCase() === name.toLowerCase()), `There is a tier named ${name} already.`);
    nameField.value = "";
    return name;
  };
  const append = (made) => {
    draft.change({ tiers: [...draft.tiers, made] });
    select({ tier: draft.tiers.length - 1 });
  };
  const empty = (kind) => append(labels.withoutGaps({ name: newName(), kind, automatic: false, intervals: [] }, ...draft.domain));
  const shift = (by) => {
    const [moved, to] = [tier(), selection.tier + by];
    if (!draft.tiers[to]) return;
    draft.change({ tiers: draft.tiers.with(selection.tier, draft.tiers[to]).with(to, moved) });
    select({ tier: to });
  };
  const stepEntry = (by) => {
    const { intervals } = tier();
    const after = labels.search(intervals.length, (i) => intervals[i][0], selection.start + 1e-6);
    const here = labels.indexAt(tier(), selection.start);
    const entry = intervals[by > 0 ? after : (here < 0 ? after : here) - 1];
    if (entry) show(entry);
  };
  const boundary = () => need(labels.boundaryAt(tier(), selection.start) >= 0, "Click a boundary first.");
  const nudge = (by) => {
    boundary();
    const [tiers, to] = labels.moveBoundary(draft.tiers, selection.tier, selection.start, selection.start + by, linked(), timeline.duration);
    draft.change({ tiers }, "nudge");
    select({ start: to, end: to });
  };
  const addBoundary = (number = selection.tier) => {
    if (draft.tiers[number]) select({ tier: number });
    tier();
    const edges = [...new Set([selection.start, selection.end])];
    draft.change({ tiers: edges.reduce((tiers, time) => labels.addBoundary(tiers, selection.tier, time, linked()), draft.tiers) });
  };
  return {
    addBoundary,
    removeBoundary() {
      boundary();
      draft.change({ tiers: labels.removeBoundary(draft.tiers, selection.tier, selection.start, linked()) });
    },
    nudgeLeft: () => nudge(-NUDGE),
    nudgeRight: () => nudge(NUDGE),
    previousEntry: () => stepEntry(-1),
    nextEntry: () => stepEntry(1),
    previousTier: () => select({ tier: Math.max(selection.tier - 1, 0) }),
    nextTier: () => select({ tier: Math.min(selection.tier + 1, draft.tiers.length - 1) }),
    addTier: () => empty("interval"),
    addPointTier: () => empty("point"),
    copyTier: () => append({ ...tier(), name: newName() }),
    renameTier: () => draft.change({ tiers: draft.tiers.with(selection.tier, { ...tier(), name: newName() }) }),
    raiseTier: () => shift(-1),
    lowerTier: () => shift(1),
    deleteTier() {
      tier();
      draft.change({ tiers: draft.tiers.toSpliced(selection.tier, 1) });
    },
  };
}

export function pitchActions({ draft, selection, marksUrl }) {
  const stretch = () => {
    need(selection.end > selection.start, "Select a stretch first: drag over the sound, or click an interval.");
    return f0.stretchOf(draft.pitch, selection.start, selection.end);
  };
  const put = (changed) => draft.change({ pitch: f0.withStretch(draft.pitch, changed) });
  // PSOLA works from the marks, so they have to follow a corrected F0.
  async function scale(factor) {
    const old = stretch();
    need(old.times.length, "There is no F0 in the selection.");
    const body = { ...old, hertz: old.hertz.map((hertz) => hertz * factor), marks: [] };
    put({ ...body, ...(await json(marksUrl, { method: "POST", body })) });
  }
  function setCreak(creaky) {
    const { start, end } = stretch();
    // One marked stretch would declare all the rest free of creak.
    need(draft.pitch.creak, "Creak has not been looked for in this recording; analyse the corpus again first.");
    draft.change({ pitch: f0.withCreak(draft.pitch, start, end, creaky) });
  }
  return {
    markCreak: () => setCreak(true),
    clearCreak: () => setCreak(false),
    halve: () => scale(0.5),
    double: () => scale(2),
    unvoice: () => put({ ...stretch(), times: [], hertz: [], marks: [] }),
    fromMarks() {
      need(stretch().marks.length > 1, "The selection needs at least two marks.");
      put(f0.fromMarks(draft.pitch, selection.start, selection.end));
    },
    addMark() {
      need(selection.end === selection.start, "Click where the mark belongs first.");
      draft.change({ pitch: f0.withMark(draft.pitch, selection.start) });
    },
    removeMarks() {
      if (selection.end > selection.start) return put({ ...stretch(), marks: [] });
      const index = f0.nearestMark(draft.pitch, selection.start);
      need(Math.abs(draft.pitch.marks[index] - selection.start) < 0.02, "Click a mark, or select a stretch, first.");
      draft.change({ pitch: { ...draft.pitch, marks: draft.pitch.marks.toSpliced(index, 1) } });
    },
  };
}
