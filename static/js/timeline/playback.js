// Plays stretches of a recording. As a Timeline's overlay it shades the stretch and draws the cursor.
import { play, position, stop } from "../player.js";

// Up to this length a recording is fetched once; a longer one by the stretch.
const SHORT = 60;
const LONGEST = 300;

export class Playback {
  constructor(url, duration) {
    Object.assign(this, { url, duration, stretch: undefined, onchange: () => {} });
  }

  async play(start, end, button) {
    [start, end] = [Math.max(0, start), Math.min(end, start + LONGEST, this.duration)];
    if (end <= start) return;
    const whole = this.duration <= SHORT;
    const stretch = (this.stretch = { start, end, offset: whole ? 0 : start });
    this.onchange();
    await (whole ? play(this.url, { start, end, button }) : play(`${this.url}?start=${start}&end=${end}`, { button }));
    const follow = () => {
      if (this.stretch !== stretch) return;
      if (position() === undefined) this.stretch = undefined;
      else requestAnimationFrame(follow);
      this.onchange();
    };
    follow();
  }

  toggle(start, end) { this.stretch ? this.stop() : this.play(start, end); }

  stop() {
    stop();
    this.stretch = undefined;
    this.onchange();
  }

  draw({ pen, theme, x, height }) {
    if (!this.stretch) return;
    const { start, end, offset } = this.stretch;
    pen.fillStyle = theme.accent;
    if (position() !== undefined) pen.fillRect(x(offset + position()), 0, 1.5, height);
    pen.globalAlpha = 0.08;
    pen.fillRect(x(start), 0, x(end) - x(start), height);
  }
}
