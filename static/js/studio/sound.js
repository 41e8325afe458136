// Has the draft resynthesised as it changes, and plays it. As an overlay it draws the cursor.
import { send } from "../http.js";

const decode = async (response) => new OfflineAudioContext(1, 1, 48000).decodeAudioData(await response.arrayBuffer());

/** Seconds into the sound of an edit, for a time in the recording. */
const heardAt = ({ start, stretches }, time) =>
  stretches.reduce((sum, span) => sum + (span.factor - 1) * Math.max(0, Math.min(time, span.end) - span.start), time - start);

function recordedAt(edit, heard) {
  let [low, high] = [edit.start, edit.end];
  while (high - low > 1e-4) {
    const time = (low + high) / 2;
    if (heardAt(edit, time) < heard) low = time;
    else high = time;
  }
  return low;
}

export class Sound {
  constructor(draft, { resultUrl, originalUrl }) {
    Object.assign(this, { draft, resultUrl, originalUrl, onchange: () => {} });
  }

  /** The draft's sound as it now is. One request runs at a time, and the last change wins. */
  async result() {
    while (this.made?.version !== this.draft.version) {
      await (this.making ??= this.make().finally(() => (this.making = undefined)));
    }
    return this.made;
  }

  async make() {
    const { version, edit } = this.draft;
    const buffer = await decode(await send(this.resultUrl, { method: "POST", body: edit }));
    this.made = { version, edit, buffer };
  }

  async original() {
    const { start, end } = this.draft;
    this.recorded ??= await decode(await send(`${this.originalUrl}?${new URLSearchParams({ start, end })}`));
    return { edit: { start, end, stretches: [] }, buffer: this.recorded };
  }

  /** Play the "result" or the "original" between two times of the recording. */
  async play(which, { start, end }) {
    this.stop();
    const context = (this.context ??= new AudioContext());
    context.resume();
    const playing = (this.playing = { which });
    this.onchange();
    try {
      const { edit, buffer } = await this[which]();
      if (this.playing !== playing) return;
      const [from, to] = [Math.max(start, edit.start), Math.min(end, edit.end)].map((time) => heardAt(edit, time));
      Object.assign(playing, { edit, source: new AudioBufferSourceNode(context, { buffer }), zero: context.currentTime - from });
      playing.source.connect(context.destination);
      playing.source.onended = () => this.playing === playing && this.stop();
      playing.source.start(0, from, Math.max(0, to - from));
    } catch (error) {
      if (this.playing === playing) this.stop();
      throw error;
    }
    const follow = () => {
      if (this.playing !== playing) return;
      this.onchange();
      requestAnimationFrame(follow);
    };
    follow();
  }

  stop() {
    const { playing } = this;
    this.playing = undefined;
    playing?.source?.stop();
    this.onchange();
  }

  draw({ pen, theme, x, height }) {
    if (!this.playing?.source) return;
    pen.fillStyle = theme.accent;
    pen.fillRect(x(recordedAt(this.playing.edit, this.context.currentTime - this.playing.zero)), 0, 1.5, height);
  }
}
