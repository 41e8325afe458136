// Pointer, wheel, keys and controls for a Timeline.

// A press that moves less than this many pixels is a click.
const SLOP = 4;

export function addGestures(timeline) {
  const { canvas } = timeline;
  let press;

  canvas.addEventListener("pointerdown", (event) => {
    const point = timeline.point(event);
    if (event.button || !event.isPrimary || !point.data || point.x < 0) return;
    canvas.setPointerCapture(event.pointerId);
    press = { point, moved: false, drag: point.lane.grab?.(point) };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!event.isPrimary) return;
    const point = timeline.point(event, press?.point.lane);
    timeline.emit("hover", point.data && point.x >= 0 ? point : null);
    if (!press) return;
    press.moved ||= Math.hypot(point.x - press.point.x, point.y - press.point.y) > SLOP;
    if (press.drag) press.drag.move(point);
    else if (press.moved) timeline.move(press.point.time - point.time);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press?.drag) press.drag.drop(timeline.point(event, press.point.lane));
    else if (press && !press.moved) press.point.lane.click?.(press.point);
    press = undefined;
  });
  canvas.addEventListener("pointercancel", () => (press = undefined));
  canvas.addEventListener("pointerleave", () => timeline.emit("hover"));

  // A plain turn of the wheel still scrolls the page. A pinch on a trackpad sets ctrlKey.
  canvas.addEventListener("wheel", (event) => {
    if (event.ctrlKey || event.metaKey) {
      timeline.zoom(Math.exp(-Math.max(-50, Math.min(50, event.deltaY)) / 100), timeline.point(event).time);
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      timeline.move(((event.deltaX || event.deltaY) / timeline.width) * timeline.span);
    } else return;
    event.preventDefault();
  }, { passive: false });
}

/** Run `actions[key]` for keys that no control has a use for. */
export function addKeys(actions) {
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!Object.hasOwn(actions, key) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest(key === " " ? "button, summary, input, select, textarea" : "input, select, textarea")) return;
    event.preventDefault();
    actions[key]();
  });
}

/** Keep the play button and the slider in `panel` in step with the sound and the view. */
export function addControls(timeline, playback, panel) {
  const slider = panel.querySelector('input[type="range"]');
  playback.onchange = () => {
    panel.querySelector('[data-do="play"]').textContent = playback.stretch ? "Stop" : "Play";
    timeline.redraw();
  };
  slider.addEventListener("input", () => timeline.move(slider.valueAsNumber - timeline.start));
  timeline.addEventListener("view", () => Object.assign(slider, { max: timeline.duration - timeline.span, value: timeline.start, disabled: timeline.span >= timeline.duration }));
  timeline.addEventListener("data", () => (panel.dataset.ready = ""));
}
