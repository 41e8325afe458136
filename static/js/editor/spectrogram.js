// The spectrogram's lane. It loads its own data, for views of up to half a minute.
import { WindowSource } from "../timeline/source.js";

const LONGEST = 30;

function picture({ levels, rows, columns }, ink) {
  const bytes = atob(levels);
  const image = new ImageData(columns, rows);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      image.data[4 * ((rows - 1 - row) * columns + column) + 3] = bytes.charCodeAt(row * columns + column);
    }
  }
  const canvas = new OffscreenCanvas(columns, rows);
  const pen = canvas.getContext("2d");
  pen.putImageData(image, 0, 0);
  Object.assign(pen, { globalCompositeOperation: "source-in", fillStyle: ink });
  pen.fillRect(0, 0, columns, rows);
  return canvas;
}

export function spectrogramLane(timeline, url, height = 125) {
  const source = new WindowSource(url, timeline.duration);
  source.onload = () => timeline.redraw();
  timeline.addEventListener("view", () => timeline.span <= LONGEST && source.want(timeline.start, timeline.end, timeline.width));
  let drawn = {};
  return {
    height,
    title: "kHz",
    scale({ pen }) {
      pen.textAlign = "right";
      const top = source.data?.top ?? 0;
      for (let hertz = 1000; hertz < top; hertz += 1000) pen.fillText(hertz / 1000, -6, height * (1 - hertz / top));
    },
    draw({ pen, theme, x, start, end }) {
      const { data } = source;
      if (end - start > LONGEST) return pen.fillText(`Zoom in to ${LONGEST} s to see the spectrogram`, 6, height / 2);
      if (!data) return;
      if (drawn.data !== data || drawn.ink !== theme.text) drawn = { data, ink: theme.text, image: picture(data, theme.text) };
      pen.drawImage(drawn.image, x(data.start), 0, x(data.end) - x(data.start), height);
    },
    describe: ({ y }) => source.data && `${Math.round(source.data.top * (1 - y / height))} Hz`,
  };
}
