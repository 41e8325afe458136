// On a recording's page: the cumulative signal, and any markers' marks over it and the waveform.
import { json, toast } from "../http.js";
import { WindowSource } from "../timeline/source.js";

// Pixels for a second, from which cycles stand apart.
const APART = 1500;
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function cumulativeLane(source, click, height = 110) {
  return {
    height,
    title: "Cumulative",
    click,
    draw({ pen, theme, x }) {
      const points = source.data?.cumulative;
      if (!points) return source.data && pen.fillText("Zoom in to see the cumulative signal", 6, height / 2);
      const peak = points.reduce((most, [, value]) => Math.max(most, Math.abs(value)), 1e-3);
      for (const [time, value] of points) pen.lineTo(x(time), (height / 2) * (1 - (0.94 * value) / peak));
      Object.assign(pen, { strokeStyle: theme.muted, lineWidth: 1, lineJoin: "round" });
      pen.stroke();
    },
  };
}

/** `panel` has a checkbox for each marker. The new lanes go in after the lane `waveform`. */
export function addMarkers(panel, timeline, waveform) {
  const source = new WindowSource(panel.dataset.markers, timeline.duration);
  const [plain, status] = [timeline.lanes, panel.querySelector('[role="status"]')];
  const cumulative = cumulativeLane(source, waveform.click);
  const ticked = () => [...panel.querySelectorAll("input:checked")].map(({ value, dataset }) => ({ name: value, ...dataset }));
  const marksOf = (name) => source.data?.markers.find((each) => each.name === name).marks;
  const row = ({ name, short, colour }) => ({
    height: 20,
    title: short,
    draw({ pen, x }) {
      if (marksOf(name) === null) return pen.fillText("Zoom in to see the pitch marks", 6, 10);
      pen.fillStyle = colour;
      for (const time of marksOf(name) ?? []) pen.fillRect(x(time) - 0.5, 4, 1, 13);
    },
  });
  timeline.overlays.unshift({
    draw({ pen, x, start, end, width }) {
      if (!panel.open || width / (end - start) < APART) return;
      for (const { name, colour } of ticked()) {
        pen.fillStyle = colour;
        for (const time of marksOf(name) ?? []) pen.fillRect(x(time) - 0.5, 0, 1, waveform.height + cumulative.height);
      }
    },
  });

  // Praat runs only in workers, so the marks come from a job.
  let asked = false;
  async function placeMarks() {
    asked = true;
    status.textContent = "Placing the marks…";
    try {
      let job = await json(panel.dataset.markers, { method: "POST" });
      for (let wait = 200; ["queued", "running"].includes(job.state); wait = Math.min(1.3 * wait, 2000)) {
        await pause(wait);
        job = await json(panel.dataset.jobUrl.replace(/0\/$/, `${job.id}/`));
      }
      if (job.state !== "done") throw new Error(job.error || "The job was cancelled.");
      source.refresh();
    } catch (error) {
      status.textContent = "";
      toast(`The marks could not be placed. ${error.message}`);
    }
  }

  const load = () => panel.open && source.want(timeline.start, timeline.end, timeline.width * devicePixelRatio);
  source.onload = () => {
    if (source.data.ready) status.textContent = "Zoom in until the cycles stand apart, and the marks cross both signals. In an inverted recording, the ⁺ sets lie on valleys.";
    else if (!asked) placeMarks();
    timeline.redraw();
  };
  function arrange() {
    const [first, stored, ...rest] = plain;
    timeline.lanes = panel.open ? [first, cumulative, stored, ...ticked().map(row), ...rest] : plain;
    timeline.canvas.style.height = `${timeline.height}px`;
    timeline.redraw();
    load();
  }
  panel.addEventListener("change", arrange);
  panel.addEventListener("toggle", () => {
    asked = false;
    arrange();
  });
  timeline.addEventListener("view", load);
}
