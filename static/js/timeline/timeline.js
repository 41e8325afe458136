// Lanes stacked on one time axis in a canvas.
//
// A lane is { height, title?, draw(frame), scale?(frame), describe?(point), click?(point),
// grab?(point) }. `draw` paints the plot and `scale` the margin, from y = 0. A point is
// { time, x, y, data, lane }. `grab` may return { move(point), drop(point) } to take a drag for itself.
// Events: "view" after a zoom or move, "hover" with a point or null, and "data" once loaded.

const SHORTEST = 0.01;
const TOKENS = ["surface", "sunken", "line", "line-strong", "text", "muted", "accent", "accent-soft", "heat", "font"];

export class Timeline extends EventTarget {
  /** `source` is a WindowSource. Each of `overlays` is drawn over all lanes, like one tall lane. */
  constructor(canvas, { duration, lanes, source, overlays = [] }) {
    super();
    Object.assign(this, { canvas, duration, lanes, source, overlays, start: 0, end: duration });
    canvas.style.height = `${this.height}px`;
    source.onload = () => {
      this.redraw();
      this.emit("data");
    };
    new ResizeObserver(() => this.show(this.start, this.end)).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  get height() { return this.lanes.reduce((sum, lane) => sum + lane.height, 0); }
  get margin() { return this.canvas.clientWidth < 500 ? 50 : 68; }
  get width() { return Math.max(1, this.canvas.clientWidth - this.margin); }
  get span() { return this.end - this.start; }

  emit(type, detail = null) { this.dispatchEvent(new CustomEvent(type, { detail })); }

  show(start, end) {
    const span = Math.min(Math.max(end - start, SHORTEST), this.duration);
    this.start = Math.min(Math.max(start, 0), this.duration - span);
    this.end = this.start + span;
    this.source.want(this.start, this.end, this.width * devicePixelRatio);
    this.redraw();
    this.emit("view");
  }

  move(seconds) { this.show(this.start + seconds, this.end + seconds); }

  /** Magnify by `factor`, keeping the time `around` where it is. */
  zoom(factor, around = (this.start + this.end) / 2) {
    const span = Math.max(this.span / factor, SHORTEST);
    const start = around - ((around - this.start) * span) / this.span;
    this.show(start, start + span);
  }

  /** Where a pointer event is, in `lane` or else in the lane under it. */
  point(event, lane) {
    const box = this.canvas.getBoundingClientRect();
    const x = event.clientX - box.left - this.margin;
    let y = event.clientY - box.top;
    for (const each of this.lanes) {
      if (lane ? each === lane : y < each.height || each === this.lanes.at(-1)) {
        return { time: this.start + (x / this.width) * this.span, x, y, lane: each, data: this.source.data };
      }
      y -= each.height;
    }
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = undefined;
      this.draw();
    });
  }

  draw() {
    const { canvas, start, end, width, margin } = this;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    const theme = Object.fromEntries(TOKENS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    const shared = { pen, theme, start, end, width, margin, data: this.source.data, x: (time) => ((time - start) / (end - start)) * width };
    const paint = (top, height, clip, work) => {
      pen.save();
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, margin * devicePixelRatio, top * devicePixelRatio);
      if (clip) {
        pen.beginPath();
        pen.rect(0, 0, width, height);
        pen.clip();
      }
      Object.assign(pen, { font: `11px ${theme.font}`, fillStyle: theme.muted, strokeStyle: theme.line, textBaseline: "middle" });
      pen.beginPath();
      work({ ...shared, height });
      pen.restore();
    };
    let top = 0;
    for (const lane of this.lanes) {
      if (shared.data) paint(top, lane.height, true, (frame) => lane.draw(frame));
      paint(top, lane.height, false, (frame) => {
        pen.fillText(lane.title ?? "", -margin, Math.min(lane.height / 2, 14), margin - 5);
        lane.scale?.(frame);
        pen.fillStyle = theme.line;
        if (top) pen.fillRect(-margin, 0, width + margin, 1);
      });
      top += lane.height;
    }
    for (const overlay of this.overlays) paint(0, top, true, (frame) => overlay.draw(frame));
  }
}
