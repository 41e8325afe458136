// Edits of tiers. Each returns new tiers and leaves the old ones as they were, for undo.
// An interval tier is kept without gaps here, so that a boundary is where two entries meet.

const SAME = 1e-6;
const SHORTEST = 0.001;
// Tiers that hold one label per syllable, and so share the syllables' boundaries.
const PER_SYLLABLE = ["syllable", "tone", "break", "script", "onset", "vowel", "coda", "reading"];

const role = (tier) => tier.name.trim().toLowerCase();
const near = (a, b) => Math.abs(a - b) < SAME;
const spliced = (tier, index, count, ...entries) => ({ ...tier, intervals: tier.intervals.toSpliced(index, count, ...entries) });

/** The first index at which `value(index)` reaches `wanted`, among `length` rising values. */
export function search(length, value, wanted) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (value(middle) < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function withoutGaps(tier, start, end) {
  if (tier.kind === "point") return tier;
  const intervals = [];
  for (const entry of [...tier.intervals, [end, end, ""]]) {
    const reached = intervals.at(-1)?.[1] ?? start;
    if (entry[0] > reached) intervals.push([reached, entry[0], ""]);
    if (entry[1] > entry[0]) intervals.push(entry);
  }
  return { ...tier, intervals };
}

/** The entry that holds `time`: an interval, or a point exactly there. -1 if there is none. */
export function indexAt({ kind, intervals }, time) {
  const index = search(intervals.length, (i) => intervals[i][0], time + SAME) - 1;
  return kind === "point" && !near(intervals[index]?.[0], time) ? -1 : index;
}

/** The entry that starts at `time`, if that is a point or a boundary between two intervals. */
export function boundaryAt(tier, time) {
  const index = indexAt(tier, time);
  return index >= (tier.kind === "point" ? 0 : 1) && near(tier.intervals[index][0], time) ? index : -1;
}

export function nearestBoundary(tier, time) {
  const { intervals } = tier;
  const after = search(intervals.length, (i) => intervals[i][0], time);
  const times = [after - 1, after].map((i) => intervals[i]?.[0]).filter((each) => each !== undefined && boundaryAt(tier, each) >= 0);
  return times.sort((a, b) => Math.abs(a - time) - Math.abs(b - time))[0];
}

/** Tier `number`, and if `linked` the other per-syllable tiers with it. */
function family(tiers, number, linked) {
  const member = (tier) => tier.kind === "interval" && PER_SYLLABLE.includes(role(tier));
  return (tier, index) => index === number || (linked && member(tier) && member(tiers[number]));
}

export function addBoundary(tiers, number, time, linked) {
  const chosen = family(tiers, number, linked);
  return tiers.map((tier, index) => {
    if (!chosen(tier, index) || boundaryAt(tier, time) >= 0) return tier;
    if (tier.kind === "point") return spliced(tier, search(tier.intervals.length, (i) => tier.intervals[i][0], time), 0, [time, time, ""]);
    const at = indexAt(tier, time);
    const [start, end, label] = tier.intervals[at];
    if (time - start < SHORTEST || end - time < SHORTEST) return tier;
    // A break belongs to the end of its interval.
    const [left, right] = role(tier) === "break" ? ["", label] : [label, ""];
    return spliced(tier, at, 1, [start, time, left], [time, end, right]);
  });
}

export function removeBoundary(tiers, number, time, linked) {
  const chosen = family(tiers, number, linked);
  return tiers.map((tier, index) => {
    const at = chosen(tier, index) ? boundaryAt(tier, time) : -1;
    if (at < 0) return tier;
    if (tier.kind === "point") return spliced(tier, at, 1);
    const [[start, , left], [, end, right]] = tier.intervals.slice(at - 1, at + 1);
    // Joining two tones or two breaks, as other labels are joined, would invent a third.
    const label = ["tone", "reading"].includes(role(tier)) ? left || right : role(tier) === "break" ? right || left : left + right;
    return spliced(tier, at - 1, 2, [start, end, label]);
  });
}

/** Move a boundary as far toward `wanted` as its neighbours allow. Returns [tiers, time]. */
export function moveBoundary(tiers, number, time, wanted, linked, duration) {
  const places = tiers.map((tier, index) => (index === number || linked ? boundaryAt(tier, time) : -1));
  let [low, high] = [0, duration];
  tiers.forEach(({ kind, intervals }, index) => {
    const at = places[index];
    if (at < 0) return;
    low = Math.max(low, (intervals[at - 1]?.[0] ?? -1) + SHORTEST);
    high = Math.min(high, (kind === "point" ? (intervals[at + 1]?.[0] ?? Infinity) : intervals[at][1]) - SHORTEST);
  });
  if (low > high) return [tiers, time];
  const to = Math.min(Math.max(wanted, low), high);
  const moved = tiers.map((tier, index) => {
    const at = places[index];
    if (at < 0) return tier;
    const [before, after] = [tier.intervals[at - 1], tier.intervals[at]];
    if (tier.kind === "point") return spliced(tier, at, 1, [to, to, after[2]]);
    return spliced(tier, at - 1, 2, [before[0], to, before[2]], [to, after[1], after[2]]);
  });
  return [moved, to];
}

/** The index of the first interval tier with that name, or -1. */
export const numberOf = (tiers, name) => tiers.findIndex((tier) => tier.kind === "interval" && role(tier) === name);

/** A label of tier `reading`, such as "uncertain: hang2, heng2", as `{ kind, others }`. */
export function doubtOf(label) {
  const [, kind, others = ""] = /^\s*(guessed|uncertain|foreign)\s*(?::(.*))?$/is.exec(label) ?? [];
  return kind && { kind: kind.toLowerCase(), others: others.split(",").map((each) => each.trim()).filter(Boolean) };
}

/** Set the label at `time` on the tier of that name, if there is one. */
export function withLabelAt(tiers, name, time, label) {
  const number = numberOf(tiers, name);
  if (number < 0) return tiers;
  const at = indexAt(tiers[number], time);
  return tiers.with(number, spliced(tiers[number], at, 1, tiers[number].intervals[at].with(2, label)));
}

/** Set a label. Typing a tone settles its doubt, as does typing a syllable that is not foreign. */
export function setLabel(tiers, number, at, label, linked) {
  const [start, end] = tiers[number].intervals[at];
  const [reading, time, own] = [tiers[numberOf(tiers, "reading")], (start + end) / 2, role(tiers[number])];
  const doubt = reading && doubtOf(reading.intervals[indexAt(reading, time)][2]);
  // The digit of MP3 is no tone.
  const foreign = doubt?.kind === "foreign";
  const made = withTwin(tiers, number, at, label, linked && !foreign);
  return doubt && (own === "tone" || (own === "syllable" && !foreign)) ? withLabelAt(made, "reading", time, "") : made;
}

/** If `linked`, a syllable's tone digit and its tone on tier `tone` stay equal. */
function withTwin(tiers, number, at, label, linked) {
  const [start, end, old] = tiers[number].intervals[at];
  const digit = (text) => /\D(\d)$/.exec(text)?.[1];
  return tiers.map((tier, index) => {
    if (index === number) return spliced(tier, at, 1, [start, end, label]);
    const twin = linked && tier.kind === "interval" ? indexAt(tier, start) : -1;
    const entry = tier.intervals[twin];
    if (!entry || !near(entry[0], start) || !near(entry[1], end)) return tier;
    const pair = `${role(tiers[number])} ${role(tier)}`;
    const follow = (text) => spliced(tier, twin, 1, [entry[0], entry[1], text]);
    if (pair === "syllable tone" && digit(label) && digit(label) !== digit(old) && /^\d?$/.test(entry[2])) return follow(digit(label));
    if (pair === "tone syllable" && /^\d$/.test(label) && digit(entry[2])) return follow(entry[2].slice(0, -1) + label);
    return tier;
  });
}
