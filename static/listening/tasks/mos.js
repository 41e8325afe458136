import { drawOptions } from "../options.js";

export const needsNoIntro = true;

export const draw = (fieldset, { scale, labels }) =>
  drawOptions(fieldset, "score", scale.map((value, i) => ({ value, label: labels[i], sign: `${value}`, key: `${value}` })));
