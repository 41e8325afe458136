// Five labelled levels. Every kind of task exports `draw`, which fills the answer's fieldset.

/** Returns `answer()`, undefined until there is one, and `press(key)`, true if it used the key. */
export function draw(fieldset, prompt, words) {
  const inputs = prompt.scale.map((score) => {
    const input = Object.assign(document.createElement("input"), { type: "radio", name: "score", value: score });
    const label = Object.assign(document.createElement("label"), { className: "option" });
    label.append(input, Object.assign(document.createElement("b"), { textContent: score }), ` ${words[`mos_${score}`]}`);
    fieldset.append(label);
    return input;
  });
  return {
    answer() {
      const chosen = inputs.find((input) => input.checked);
      return chosen && { score: Number(chosen.value) };
    },
    press(key) {
      const input = inputs.find(({ value }) => value === key);
      input?.click();
      input?.focus();
      return Boolean(input);
    },
  };
}
