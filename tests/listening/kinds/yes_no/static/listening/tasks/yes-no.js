import { drawOptions } from "../options.js";

export const draw = (fieldset, { word }) =>
  drawOptions(fieldset, "yes", [{ value: true, label: word }, { value: false, label: "No" }]);
