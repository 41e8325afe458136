// The data of the visible window and a window to each side, so that a move needs no request.
import { json, toast } from "../http.js";

const MAX_WIDTH = 12000;

export class WindowSource {
  /** `query` goes with every request. */
  constructor(url, duration, query = {}) {
    Object.assign(this, { url, duration, query, data: undefined, onload: () => {} });
  }

  want(start, end, columns) {
    this.wanted = { start, end, columns };
    this.load();
  }

  /** Fetch again, after the recording has changed. */
  refresh() {
    this.held = undefined;
    this.load();
  }

  // One request at a time: when it returns, the next asks for where the view is by then.
  async load() {
    const { start, end, columns } = this.wanted;
    const span = end - start;
    const { held } = this;
    const covered = held && held.start <= start && held.end >= end - 1e-9 && Math.abs(Math.log(held.step / (span / columns))) < 0.3;
    if (covered || this.loading) return;
    const ask = { start: Math.max(0, start - span), end: Math.min(this.duration, end + span) };
    ask.width = Math.min(MAX_WIDTH, Math.ceil((columns * (ask.end - ask.start)) / span));
    this.loading = true;
    try {
      this.data = await json(`${this.url}?${new URLSearchParams({ ...this.query, ...ask })}`);
    } catch (error) {
      return toast(`The recording could not be loaded. ${error.message}`);
    } finally {
      this.loading = false;
    }
    this.held = { ...ask, step: span / columns };
    this.onload();
    this.load();
  }
}
