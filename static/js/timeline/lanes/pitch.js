import { ticks } from "./axis.js";
import { entryAt, toneColour } from "./tier.js";

/** F0 on a logarithmic scale, each syllable in its tone's colour. */
export function pitchLane({ lowest, highest, colours = {}, height = 230, click }) {
  // At least an octave, so that a level tone looks level.
  const middle = Math.sqrt(lowest * highest);
  const [bottom, top] = [Math.min(lowest / 1.08, middle / 1.42), Math.max(highest * 1.12, middle * 1.42)];
  const y = (hertz) => (height * Math.log(top / hertz)) / Math.log(top / bottom);
  const levels = [];
  for (const hertz of ticks(bottom, top, 18)) {
    if (y(hertz) > 30 && y(hertz) < (levels.length ? y(levels.at(-1)) - 24 : height - 6)) levels.push(hertz);
  }
  return {
    height,
    title: "F0 (Hz)",
    click,
    scale({ pen }) {
      pen.textAlign = "right";
      for (const hertz of levels) pen.fillText(hertz, -6, y(hertz));
    },
    draw({ pen, theme, data, x, width }) {
      const tones = data.tiers.find(({ name }) => name === "tone");
      pen.fillStyle = theme.sunken;
      for (const hertz of levels) pen.fillRect(0, y(hertz), width, 1);
      pen.fillStyle = theme.line;
      for (const [start, end] of tones?.intervals ?? []) {
        if (x(end) - x(start) > 6) for (const time of [start, end]) pen.fillRect(Math.round(x(time)), 0, 1, height);
      }
      Object.assign(pen, { lineWidth: 2.2, lineCap: "round", lineJoin: "round" });
      const paths = new Map();
      for (const run of data.f0) {
        run.forEach(([time, hertz], index) => {
          const colour = toneColour(colours, entryAt(tones, time)) ?? theme[tones?.intervals ? "line-strong" : "accent"];
          if (!paths.has(colour)) paths.set(colour, new Path2D());
          const [before, was] = run[index - 1] ?? [time - 1e-4, hertz];
          paths.get(colour).moveTo(x(before), y(was));
          paths.get(colour).lineTo(x(time), y(hertz));
        });
      }
      for (const [colour, path] of paths) {
        pen.strokeStyle = colour;
        pen.stroke(path);
      }
    },
    describe({ time, data }) {
      const run = data.f0.find((points) => points[0][0] <= time && time <= points.at(-1)[0]);
      const nearest = run?.reduce((best, point) => (Math.abs(point[0] - time) < Math.abs(best[0] - time) ? point : best));
      return nearest ? `${nearest[1].toFixed(1)} Hz` : "unvoiced";
    },
  };
}
