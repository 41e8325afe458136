/** Round values from `low` to `high`, about `count` of them. */
export function ticks(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => Number(((first + index) * step).toPrecision(10)));
}

export const axisLane = () => ({
  height: 26,
  title: "Time (s)",
  draw({ pen, start, end, width, x }) {
    for (const time of ticks(start, end, width / 55)) {
      const size = pen.measureText(time).width;
      pen.fillRect(x(time), 0, 1, 5);
      pen.fillText(time, Math.max(0, Math.min(x(time) - size / 2, width - size)), 14);
    }
  },
});
