import { fill } from "../dom.js";
import { drawOptions } from "../options.js";

export const draw = (fieldset, { scale, labels }, words) => ({
  ...drawOptions(fieldset, "score", scale.map((value, i) => ({ value, label: labels[i] }))),
  names: ["A", "B"].map((name) => fill(words.play_named, { name })),
  keys: ["a", "b"],
  before: "listen_both",
});
