/** The waveform, scaled to the loudest sample loaded. */
export const waveformLane = ({ height = 130, click } = {}) => ({
  height,
  title: "Sound",
  click,
  draw({ pen, theme, data, x }) {
    const { low, high } = data;
    const peak = high.reduce((most, value, index) => Math.max(most, value, -low[index]), 0.01);
    const y = (value) => (height / 2) * (1 - (0.94 * value) / peak);
    const at = (index) => x(data.start + ((data.end - data.start) * index) / low.length);
    for (let index = 0; index < high.length; index++) pen.lineTo(at(index), y(high[index]));
    for (let index = low.length - 1; index >= 0; index--) pen.lineTo(at(index), y(low[index]));
    Object.assign(pen, { strokeStyle: theme.muted, lineWidth: 0.7, lineJoin: "round" });
    pen.fill();
    pen.stroke();
  },
});

/** A tick for each pitch mark. Once the cycles stand apart, `overlay` extends them up the waveform. */
export function marksLane({ height = 22, reach = 0 } = {}) {
  const apart = ({ start, end, width }) => width / (end - start) > 1500;
  return {
    height,
    title: "Marks",
    draw({ pen, theme, data, x }) {
      if (!data.marks) return pen.fillText("Zoom in to see the pitch marks", 6, height / 2);
      pen.fillStyle = theme.heat;
      for (const time of data.marks) pen.fillRect(x(time) - 0.35, 4, 0.7, height - 7);
    },
    overlay: {
      draw(frame) {
        if (!frame.data?.marks || !apart(frame)) return;
        Object.assign(frame.pen, { fillStyle: frame.theme.heat, globalAlpha: 0.4 });
        for (const time of frame.data.marks) frame.pen.fillRect(frame.x(time) - 0.35, 0, 0.7, reach + 4);
      },
    },
  };
}
