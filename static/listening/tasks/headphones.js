import { drawOptions } from "../options.js";

export const draw = (fieldset, { choices }, words) =>
  drawOptions(fieldset, "choice", choices.map((value) => ({ value, label: words[`headphones_${value}`], sign: value, key: value })));
