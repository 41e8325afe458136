/** The creaky stretches. `data.creak` is null if creak was not looked for. `choose` gets one that is clicked. */
export function creakLane({ height = 22, choose } = {}) {
  const at = ({ time, data }) => data.creak?.find(([start, end]) => start <= time && time <= end);
  return {
    height,
    title: "Creak",
    draw({ pen, theme, data, x }) {
      if (!data.creak) return pen.fillText("Not looked for; analyse the corpus again", 6, height / 2);
      Object.assign(pen, { fillStyle: theme.heat, globalAlpha: 0.55 });
      for (const [start, end] of data.creak) pen.fillRect(x(start), 5, Math.max(x(end) - x(start), 1), height - 9);
    },
    at,
    describe: (point) => (at(point) ? "creak" : ""),
    click: (point) => at(point) && choose?.(at(point)),
  };
}
