// The sentence, a syllable to a tile. The listener marks those with a wrong tone, or says "none".
import { fill, make } from "../dom.js";

export function draw(fieldset, { syllables, foreign = [], lang, tones }, words) {
  const sentence = make("div", { className: "sentence" });
  const none = make("input", { type: "checkbox", name: "none" });
  const heard = make("fieldset", { className: "heard", hidden: true }, make("legend", {}, words.heard));
  // A foreign word has no tone, so it is there to be read and cannot be marked.
  const foreignAt = (position) => foreign.filter(({ before }) => before === position).map(({ text }) => make("span", { className: "foreign" }, text));
  const tiles = syllables.map((text, position) => {
    const place = fill(words.syllable, { number: position + 1 });
    const written = () => make("span", { lang }, text);
    // One stop for Tab in the whole sentence; the arrows move within it.
    const input = make("input", { type: "checkbox", name: "mark", tabIndex: position ? -1 : 0 });
    const label = make("label", { className: "syllable" }, input, written(), make("span", { className: "visually-hidden" }, `, ${place}`));
    const select = make("select", {}, new Option(words.unsure, ""), ...tones.map(({ tone, name }) => new Option(name, tone)));
    const row = make("label", { hidden: true }, written(), " ", make("small", {}, place), select);
    sentence.append(...foreignAt(position), label);
    heard.append(row);
    return { position, input, label, select, row };
  });
  sentence.append(...foreignAt(syllables.length));
  fieldset.append(sentence, make("label", { className: "option" }, none, words.none), heard);

  let cursor = tiles[0];
  const marked = () => tiles.filter(({ input }) => input.checked);
  sentence.addEventListener("focusin", ({ target }) => {
    cursor = tiles.find(({ input }) => input === target) ?? cursor;
    for (const tile of tiles) tile.input.tabIndex = tile === cursor ? 0 : -1;
  });
  function settle() {
    for (const { input, row, select } of tiles) {
      row.hidden = !input.checked;
      if (!input.checked) select.value = "";
    }
    heard.hidden = !tones.length || !marked().length;
  }
  sentence.addEventListener("change", () => {
    none.checked = false;
    settle();
  });
  none.addEventListener("change", () => {
    for (const { input } of tiles) input.checked = false;
    settle();
  });

  /** The nearest tile on the line above or below. */
  function across(direction) {
    const from = cursor.label.getBoundingClientRect();
    const distance = ({ label }) => {
      const to = label.getBoundingClientRect();
      const down = (to.top - from.top) * direction;
      return down < from.height / 2 ? Infinity : 1000 * Math.round(down / from.height) + Math.abs(to.left + to.right - from.left - from.right);
    };
    return tiles.reduce((best, tile) => (distance(tile) < distance(best) ? tile : best), cursor);
  }
  const moves = {
    ArrowLeft: () => tiles[cursor.position - 1],
    ArrowRight: () => tiles[cursor.position + 1],
    ArrowUp: () => across(-1),
    ArrowDown: () => across(1),
    Home: () => tiles[0],
    End: () => tiles[tiles.length - 1],
  };

  return {
    names: [undefined, words.play_natural],
    keys: ["p", "o"],
    after: "mark_now",
    answer() {
      const marks = marked().map(({ position, select }) => ({ position, heard: select.value || null }));
      return marks.length || none.checked ? { marks } : undefined;
    },
    press(key) {
      if (document.activeElement.matches("select")) return false;
      if (key === "0") {
        none.click();
        none.focus();
      } else if (key in moves) {
        const inside = sentence.contains(document.activeElement);
        ((inside && moves[key]()) || cursor).input.focus();
      } else return false;
      return true;
    },
  };
}
