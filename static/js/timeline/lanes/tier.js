/** The [start, end, label] of a tier at a time, if there is one. */
export function entryAt(tier, time) {
  const entries = tier?.intervals ?? [];
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (entries[middle][1] <= time) low = middle + 1;
    else high = middle;
  }
  return entries[low]?.[0] <= time ? entries[low] : undefined;
}

export const toneColour = (colours, entry) => (entry && Object.hasOwn(colours, entry[2]) ? colours[entry[2]] : undefined);

/** The annotation's tier number `index`. `choose` is called with the entry that is clicked. */
export const tierLane = ({ index, title, colours = {}, height = 32, choose }) => ({
  height,
  title,
  draw({ pen, theme, data, x, width }) {
    const tier = data.tiers[index];
    if (!tier?.intervals) return pen.fillText("Zoom in to see the labels", 6, height / 2);
    Object.assign(pen, { font: `13px ${theme.font}`, textAlign: tier.kind === "point" ? "left" : "center" });
    tier.intervals.forEach((entry, number) => {
      const [left, right] = [x(entry[0]), x(entry[1])];
      if (right < 0 || left > width) return;
      const colour = toneColour(colours, entry);
      Object.assign(pen, { fillStyle: colour ?? theme.sunken, globalAlpha: colour ? 0.25 : 1 });
      pen.fillRect(left, 0, right - left, height);
      Object.assign(pen, { fillStyle: theme["line-strong"], globalAlpha: 1 });
      for (const edge of [left, right]) pen.fillRect(Math.round(edge), 0, 1, height);
      const next = tier.intervals[number + 1];
      const [from, to] = tier.kind === "point" ? [left + 3, next ? x(next[0]) : width] : [Math.max(left, 0), Math.min(right, width)];
      // A label is squeezed a little at most, and otherwise waits for a closer view.
      if (pen.measureText(entry[2]).width * 0.6 > to - from - 3) return;
      pen.fillStyle = theme.text;
      pen.fillText(entry[2], tier.kind === "point" ? from : (from + to) / 2, height / 2 + 1, to - from - 3);
    });
  },
  describe: ({ time, data }) => entryAt(data.tiers[index], time)?.[2].slice(0, 40),
  click({ time, data }) {
    const entry = choose && entryAt(data.tiers[index], time);
    if (entry) choose(entry);
  },
});
