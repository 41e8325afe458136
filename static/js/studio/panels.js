// The controls under the time axis: tones, a handle's numbers, saving and the continuum.
import { send, toast } from "../http.js";
import { clamp } from "./curves.js";

export const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

/** Runs `work`, and shows its failure. */
export const guarded = (work) => async (...given) => {
  try {
    await work(...given);
  } catch (error) {
    toast(error instanceof TypeError ? "The server cannot be reached. Your changes are kept; try again." : error.message);
  }
};

/** A tone's shape between Chao levels 0 and 6. */
function sketch({ levels, colour }) {
  const [svg, line] = ["svg", "polyline"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "-2 -2 44 28");
  svg.ariaHidden = "true";
  line.setAttribute("points", levels.map((level, at) => `${(40 * at) / (levels.length - 1)},${24 - 4 * clamp(level, 0, 6)}`).join(" "));
  line.setAttribute("stroke", colour);
  svg.append(line);
  return svg;
}

export function toneButton(tone, choose) {
  const title = tone.syllables ? `Learned from ${tone.syllables} syllable${tone.syllables > 1 ? "s" : ""}` : "The language's citation form";
  const button = element("button", { type: "button", title, onclick: () => choose(tone) }, sketch(tone), element("span", {}, tone.name));
  button.dataset.tone = tone.tone;
  return button;
}

/** The numbers of the handle in hand, to read or to type. */
export class Inspector {
  constructor(panel, draft, handles) {
    Object.assign(this, { panel, draft, handles });
  }

  show(id) {
    const handle = this.handles.handles.get(id);
    const shape = handle?.fields && [id, handle.label, Boolean(handle.remove), ...handle.fields.map(({ label }) => label)].join();
    if (shape !== this.shape) this.panel.replaceChildren(...(shape ? this.build(handle) : []));
    this.shape = shape;
    this.panel.querySelectorAll("input").forEach((input, index) => (input.value = Number(handle.fields[index].value.toFixed(3))));
  }

  build({ id, label, fields, remove }) {
    const inputs = fields.map(({ label: name, step }, index) => {
      const input = element("input", { type: "number", step: "any" });
      const set = (value) => {
        const field = this.handles.handles.get(id).fields[index];
        if (Number.isFinite(value)) this.draft.change(() => field.set(clamp(value, field.min, field.max)));
        else this.show(id);
      };
      input.onchange = () => set(input.valueAsNumber);
      // A `step` attribute would mark every value between its multiples as invalid.
      input.onkeydown = (event) => {
        const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
        if (!sign) return;
        event.preventDefault();
        set(input.valueAsNumber + sign * step);
      };
      return element("label", {}, name, input);
    });
    const button = element("button", { type: "button", onclick: () => this.handles.remove(id) }, "Remove");
    return [element("strong", {}, label), ...inputs, ...(remove ? [button] : [])];
  }
}

export async function download(url, body, name) {
  const href = URL.createObjectURL(await (await send(url, { method: "POST", body })).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Send a form once at a time. */
export function onSubmit(form, work) {
  form?.addEventListener("submit", async (event) => {
    event.preventDefault();
    const button = form.querySelector("button");
    button.disabled = true;
    await guarded(work)(form.elements);
    button.disabled = false;
  });
}
