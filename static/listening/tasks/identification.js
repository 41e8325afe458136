import { drawOptions } from "../options.js";

export function draw(fieldset, { choices, labels, lang }) {
  // A number before a tone's own number would be read as part of it.
  const numbered = !labels.some((label) => /\d/.test(label));
  const key = (choice, i) => (numbered ? `${i + 1}` : choice.match(/\d+/)?.[0]);
  const options = choices.map((value, i) => ({ value, label: labels[i], lang, key: key(labels[i], i), sign: numbered && i < 9 && `${i + 1}` }));
  fieldset.classList.add("words");
  return drawOptions(fieldset, "choice", options);
}
