// The models of analysis/prosody/contours, so that a curve follows the pointer without a request.
// Each takes its parameters and gives a function from seconds to semitones re 100 Hz.

export const toSemitones = (hertz) => 12 * Math.log2(hertz / 100);
export const toHertz = (semitones) => 100 * 2 ** (semitones / 12);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const RESTART_GAP = 0.05;
export const restarts = (targets, index) => !index || targets[index].start - targets[index - 1].end >= RESTART_GAP;

/** Level, velocity and acceleration, `t` seconds into a syllable that began in that state. */
function approach({ m, b, lambda }, [level, velocity, acceleration], t) {
  const c1 = level - b;
  const c2 = velocity + c1 * lambda - m;
  const c3 = (acceleration + 2 * c2 * lambda - c1 * lambda ** 2) / 2;
  const [decay, value, rate] = [Math.exp(-lambda * t), c1 + (c2 + c3 * t) * t, c2 + 2 * c3 * t];
  return [m * t + b + value * decay, m + (rate - lambda * value) * decay, (2 * c3 - 2 * lambda * rate + lambda ** 2 * value) * decay];
}

function qta({ targets }) {
  const states = [];
  targets.forEach((target, index) => {
    const before = targets[index - 1];
    states.push(restarts(targets, index) ? [target.initial, 0, 0] : approach(before, states[index - 1], before.end - before.start));
  });
  return (time) => {
    // Voice outside every syllable holds the level of the nearer one.
    let index = targets.findIndex(({ end }, at) => time < (end + (targets[at + 1]?.start ?? end)) / 2);
    if (index < 0) index = targets.length - 1;
    const { start, end } = targets[index];
    return approach(targets[index], states[index], clamp(time, start, end) - start)[0];
  };
}

const [ZETA, DELTA] = [0.156, 0.1];
const SQUEEZE = 1 - 2 * ZETA ** 2;
const resonance = (ratio) => 1 / Math.sqrt((1 - SQUEEZE * ratio) ** 2 + 4 * ZETA ** 2 * SQUEEZE * ratio);
const [TOP, BOTTOM] = [resonance(1), resonance(2)];

/** The chance of at most `k` events. */
function poisson(mean, k) {
  let term = Math.exp(-mean);
  let total = term;
  for (let count = 1; count <= k; count++) total += term *= mean / count;
  return total;
}

const RATES = Array.from({ length: 20 }, (_, k) => {
  let rate = 0;
  for (let step = 32; step > 1e-12; step /= 2) if (poisson(rate + step, k) > DELTA) rate += step;
  return rate;
});

function targetPoints({ floor, ceiling, points }) {
  const [low, range] = [toSemitones(floor), toSemitones(ceiling) - toSemitones(floor)];
  const ratios = points.map(({ f0 }) => {
    const amplitude = BOTTOM + ((toSemitones(f0) - low) / range) * (TOP - BOTTOM);
    return 1 + Math.sqrt(Math.max(amplitude ** -2 - TOP ** -2, 0)) / SQUEEZE;
  });
  return (time) => {
    const left = clamp(points.findLastIndex((point) => point.time <= time), 0, points.length - 2);
    const [{ time: from, k }, { time: to }] = points.slice(left, left + 2);
    const share = (1 - poisson(RATES[k] * clamp((time - from) / (to - from), 0, 1), k)) / (1 - DELTA);
    const ratio = ratios[left] + (ratios[left + 1] - ratios[left]) * share;
    return low + (range * (resonance(ratio) - BOTTOM)) / (TOP - BOTTOM);
  };
}

function fujisaki({ base, alpha, beta, gamma, phrases, tones }) {
  const impulse = (t) => (t > 0 ? alpha ** 2 * t * Math.exp(-alpha * t) : 0);
  const step = (t) => (t > 0 ? Math.min(1 - (1 + beta * t) * Math.exp(-beta * t), gamma) : 0);
  return (time) => {
    let total = 0;
    for (const phrase of phrases) total += phrase.amplitude * impulse(time - phrase.time);
    for (const tone of tones) total += tone.amplitude * (step(time - tone.start) - step(time - tone.end));
    return toSemitones(base) + (12 / Math.LN2) * total;
  };
}

export const CURVES = { qta, "target-points": targetPoints, fujisaki };
