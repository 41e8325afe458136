// Handles as elements over the canvas, so that pointer, touch, keyboard and screen reader all
// reach them. tools.js says what a handle is.
import { clamp } from "./curves.js";

const KEYS = { ArrowUp: [0, 1], ArrowDown: [0, -1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };
// Seconds for an arrow key.
const TIME_STEP = 0.005;

export class Handles {
  /** `lanes` holds the timeline's lanes by name. `onfocus(handle)` tells which one is in hand. */
  constructor(layer, { timeline, lanes, draft, onfocus }) {
    Object.assign(this, { layer, timeline, lanes, draft, onfocus, handles: new Map(), elements: new Map() });
  }

  /** Elements are kept by id, so that focus and a drag outlive a change. */
  show(handles) {
    this.handles = new Map(handles.map((handle) => [handle.id, handle]));
    for (const [id, element] of this.elements) {
      if (this.handles.has(id) || id === this.held) continue;
      this.elements.delete(id);
      element.remove();
    }
    let before;
    for (const handle of handles) {
      if (!this.elements.has(handle.id)) {
        const element = this.create(handle.id);
        if (before) before.after(element);
        else this.layer.prepend(element);
      }
      before = this.elements.get(handle.id);
      this.place(before, handle);
    }
  }

  place(element, handle) {
    const { timeline, draft } = this;
    const lane = this.lanes[handle.lane];
    const top = timeline.lanes.slice(0, timeline.lanes.indexOf(lane)).reduce((sum, each) => sum + each.height, 0);
    // One beyond the lane, or before the sound begins, waits at the edge.
    const time = handle.time === -Infinity ? timeline.start : clamp(handle.time, draft.start, draft.end);
    const x = ((time - timeline.start) / timeline.span) * timeline.width;
    const y = clamp(lane.y(handle.value), 6, lane.height - 6);
    element.className = `handle ${handle.kind ?? ""}`;
    element.classList.toggle("away", x < -1 || x > timeline.width + 1);
    Object.assign(element.style, { left: `${timeline.margin + clamp(x, 0, timeline.width - 6)}px`, top: `${top + y}px` });
    Object.assign(element, { ariaLabel: handle.label, ariaValueText: handle.text, ariaValueNow: handle.value.toFixed(2), title: `${handle.label}: ${handle.text}` });
  }

  focus(id) { this.elements.get(id)?.focus(); }

  remove(id) {
    const handle = this.handles.get(id);
    if (!handle?.remove) return;
    this.draft.change(handle.remove);
    this.timeline.canvas.focus();
  }

  create(id) {
    const element = Object.assign(document.createElement("div"), { tabIndex: 0, role: "slider" });
    this.elements.set(id, element);
    element.addEventListener("focus", () => this.onfocus(this.handles.get(id)));
    element.addEventListener("pointerdown", (event) => this.drag(id, element, event));
    element.addEventListener("keydown", (event) => this.nudge(id, event));
    element.addEventListener("keyup", ({ key }) => key in KEYS && this.draft.gesture === id && this.draft.settle());
    return element;
  }

  drag(id, element, press) {
    if (press.button || this.held) return;
    press.preventDefault();
    this.held = id;
    element.focus({ preventScroll: true });
    element.setPointerCapture(press.pointerId);
    const { time, value, lane: name } = this.handles.get(id);
    const [lane, gesture, done] = [this.lanes[name], Symbol(id), new AbortController()];
    const from = this.timeline.point(press, lane);
    element.addEventListener("pointermove", (event) => {
      const [to, handle] = [this.timeline.point(event, lane), this.handles.get(id)];
      if (!handle || event.pointerId !== press.pointerId || (to.x === from.x && to.y === from.y)) return;
      this.draft.change(() => handle.move(time + to.time - from.time, value + lane.value(to.y) - lane.value(from.y)), gesture);
    }, done);
    element.addEventListener("lostpointercapture", () => {
      done.abort();
      this.held = undefined;
      if (this.draft.gesture === gesture) this.draft.settle();
    }, done);
  }

  nudge(id, event) {
    const handle = this.handles.get(id);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") this.timeline.canvas.focus();
    else if (event.key === "Delete" || event.key === "Backspace") this.remove(id);
    else if (event.key in KEYS) {
      const [across, up] = KEYS[event.key].map((sign) => sign * (event.shiftKey ? 4 : 1));
      // The page takes left and right where they cannot move the handle.
      if (across && !/free|sideways/.test(handle.kind ?? "")) return;
      this.draft.change(() => handle.move(handle.time + across * TIME_STEP, handle.value + up * handle.step), id);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
