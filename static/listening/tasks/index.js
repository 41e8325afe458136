// Each kind of task fills the answer's fieldset and returns:
//   answer()    what to send, undefined until there is an answer
//   press(key)  true if it used the key
// and maybe `names` and `keys` for its sounds' buttons, and the words of its `before` and `after` hints.
import { fill } from "../dom.js";
import { drawOptions } from "./options.js";
import { drawSentence } from "./tone-error.js";

export const TASKS = {
  mos: (fieldset, { scale, labels }) =>
    drawOptions(fieldset, "score", scale.map((value, i) => ({ value, label: labels[i], sign: `${value}`, key: `${value}` }))),

  cmos: (fieldset, { scale, labels }, words) => ({
    ...drawOptions(fieldset, "score", scale.map((value, i) => ({ value, label: labels[i] }))),
    names: ["A", "B"].map((name) => fill(words.play_named, { name })),
    keys: ["a", "b"],
    before: "listen_both",
  }),

  identification(fieldset, { choices, labels, lang }) {
    // A number before a tone's own number would be read as part of it.
    const numbered = !labels.some((label) => /\d/.test(label));
    const key = (choice, i) => (numbered ? `${i + 1}` : choice.match(/\d+/)?.[0]);
    const options = choices.map((value, i) => ({ value, label: labels[i], lang, key: key(labels[i], i), sign: numbered && i < 9 && `${i + 1}` }));
    fieldset.classList.add("words");
    return drawOptions(fieldset, "choice", options);
  },

  headphones: (fieldset, { choices }, words) =>
    drawOptions(fieldset, "choice", choices.map((value) => ({ value, label: words[`headphones_${value}`], sign: value, key: value }))),

  "tone-error": (fieldset, prompt, words) => ({
    ...drawSentence(fieldset, prompt, words),
    names: [undefined, words.play_natural],
    keys: ["p", "o"],
    after: "mark_now",
  }),
};
