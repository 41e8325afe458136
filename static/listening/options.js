// One choice among a few, which is the answer to most kinds of task.
import { make } from "./dom.js";

/** `options` each have a `value`, a `label`, and maybe a `sign` before it, a `key` and a `lang`. */
export function drawOptions(fieldset, name, options) {
  const inputs = options.map(({ label, sign, lang }) => {
    const input = make("input", { type: "radio", name });
    const text = make("span", lang ? { lang } : {}, label);
    fieldset.append(make("label", { className: "option" }, input, ...(sign ? [make("b", {}, sign), " "] : []), text));
    return input;
  });
  const chosen = () => inputs.findIndex((input) => input.checked);
  return {
    answer: () => options[chosen()] && { [name]: options[chosen()].value },
    press(key) {
      const step = { ArrowUp: -1, ArrowDown: 1 }[key];
      const first = step > 0 ? 0 : inputs.length - 1;
      const index = step ? (chosen() < 0 ? first : chosen() + step) : options.findIndex((option) => option.key === key);
      inputs[index]?.click();
      inputs[index]?.focus();
      return Boolean(step || inputs[index]);
    },
  };
}
