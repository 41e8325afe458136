// Edits of { times, hertz, marks, creak, source }, where `source` is the revision that they started from.
import { search } from "./tiers.js";

const FRAME = 0.005;
// Marks further apart than this have silence or noise between them, not one cycle.
const LONGEST_PERIOD = 0.025;
const LONGEST_IN_CREAK = 0.05;
// Changes are sent to the server in blocks of this many seconds.
const BLOCK = 10;

export const span = (values, start, end) => [start, end].map((time) => search(values.length, (i) => values[i], time));

export function stretchOf({ times, hertz, marks }, start, end) {
  const frames = span(times, start, end);
  return { start, end, times: times.slice(...frames), hertz: hertz.slice(...frames), marks: marks.slice(...span(marks, start, end)) };
}

export function withStretch(pitch, stretch) {
  const put = (key, [first, last]) => pitch[key].slice(0, first).concat(stretch[key], pitch[key].slice(last));
  const frames = span(pitch.times, stretch.start, stretch.end);
  return { ...pitch, times: put("times", frames), hertz: put("hertz", frames), marks: put("marks", span(pitch.marks, stretch.start, stretch.end)) };
}

export const withMark = (pitch, time) => (pitch.marks.includes(time) ? pitch : { ...pitch, marks: pitch.marks.toSpliced(span(pitch.marks, time, time)[0], 0, time) });

/** With all from `start` to `end` creaky, or none of it. The server joins stretches that meet. */
export function withCreak(pitch, start, end, creaky) {
  const outside = pitch.creak.flatMap(([from, to]) => [[from, Math.min(to, start)], [Math.max(from, end), to]]).filter(([from, to]) => from < to);
  return { ...pitch, creak: creaky ? [...outside, [start, end]].sort(([a], [b]) => a - b) : outside };
}

export function nearestMark({ marks }, time) {
  const [after] = span(marks, time, time);
  return after > 0 && !(marks[after] - time < time - marks[after - 1]) ? after - 1 : after;
}

/** Move mark `index` as far toward `wanted` as its neighbours allow. */
export function moveMark(pitch, index, wanted, duration) {
  const { marks } = pitch;
  const [low, high] = [(marks[index - 1] ?? 0) + 1e-4, (marks[index + 1] ?? duration) - 1e-4];
  return low > high ? pitch : { ...pitch, marks: marks.with(index, Math.min(Math.max(wanted, low), high)) };
}

/** The stretch with F0 taken from the distances between its marks. */
export function fromMarks(pitch, start, end) {
  const { marks } = pitch;
  const stretch = { ...stretchOf(pitch, start, end), times: [], hertz: [] };
  const cycle = (index) => {
    const period = marks[index] - marks[index - 1];
    const middle = marks[index] - period / 2;
    const creaky = period > LONGEST_PERIOD && pitch.creak?.some(([from, to]) => from <= middle && middle < to);
    return period > 0.0005 && period <= (creaky ? LONGEST_IN_CREAK : LONGEST_PERIOD) ? { middle, hertz: 1 / period } : undefined;
  };
  for (let frame = Math.ceil(start / FRAME); frame * FRAME < end; frame++) {
    const time = frame * FRAME;
    const [index] = span(marks, time, time);
    const here = time >= start && cycle(index);
    if (!here) continue;
    const other = cycle(time < here.middle ? index - 1 : index + 1);
    stretch.times.push(time);
    stretch.hertz.push(other ? here.hertz + ((other.hertz - here.hertz) * (time - here.middle)) / (other.middle - here.middle) : here.hertz);
  }
  return stretch;
}

/** The blocks in which `pitch` differs from `original`. */
export function changes(original, pitch, duration) {
  const blocks = [];
  for (let start = 0; start <= duration; start += BLOCK) {
    const [was, is] = [original, pitch].map((each) => stretchOf(each, start, start + BLOCK));
    const same = (key) => was[key].length === is[key].length && was[key].every((value, index) => value === is[key][index]);
    if (!["times", "hertz", "marks"].every(same)) blocks.push(is);
  }
  return blocks;
}

/** The voiced stretches between two times as [time, hertz] points, about `count` at most. */
export function runs({ times, hertz }, start, end, count) {
  const [first, last] = span(times, start - FRAME, end + FRAME);
  const step = (end - start) / count;
  const found = [];
  let previous = -Infinity;
  for (let index = first; index < last; index++) {
    if (times[index] - previous < step) continue;
    if (times[index] - previous > Math.max(0.012, 2 * step)) found.push([]);
    found.at(-1).push([(previous = times[index]), hertz[index]]);
  }
  return found;
}
