// The readings that are in doubt: listing and settling them, and adding a word to the corpus's list.
import { json, toast } from "../http.js";
import { doubtOf, indexAt, numberOf, withLabelAt, withoutGaps } from "./tiers.js";

const SHOWN = 12;

const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
const middle = ({ start, end }) => (start + end) / 2;

/** Returns the actions, and `drawReadings`, to be called when the draft or the selection changes. */
export function addReadings({ panel, wordsUrl, draft, selection, show, run, save }) {
  const find = (selector) => panel.querySelector(selector);
  const [list, form, plan] = ["#doubts", "#word", "#word-change"].map(find);
  const tier = (name) => draft.tiers[numberOf(draft.tiers, name)];
  const entryAt = (name, time) => tier(name)?.intervals[indexAt(tier(name), time)];
  const labelAt = (name, time) => entryAt(name, time)?.[2].trim() ?? "";
  const doubts = () => (tier("reading")?.intervals ?? []).flatMap(([start, end, label]) => (doubtOf(label) ? [{ start, end, ...doubtOf(label) }] : []));
  const isSelected = ({ start, end }) => start <= middle(selection) && middle(selection) < end;
  const inside = (name, { start, end }) => (tier(name)?.intervals ?? []).filter(([a, b, label]) => label.trim() && start <= (a + b) / 2 && (a + b) / 2 < end);
  const relabel = (tiers, time, labels) => Object.entries(labels).reduce((made, [name, label]) => withLabelAt(made, name, time, label), tiers);

  function selectedSyllable() {
    const [start, end, label] = entryAt("syllable", middle(selection)) ?? [];
    if (!label?.trim()) throw new Error("Select a syllable first.");
    return { start, end };
  }

  function row(doubt) {
    const [time, { start, end, kind, others }] = [middle(doubt), doubt];
    const [written, label] = [labelAt("script", time), labelAt("syllable", time)];
    const button = (text, more, action, argument) => make("button", { className: "small", ...more, onclick: () => run(action, argument) }, text);
    const place = button(written || label || "?", { className: "link", title: `At ${start.toFixed(2)} s` }, "showDoubt", [start, end]);
    const choices = [
      button(`Keep ${label}`, { title: "Alt+0" }, "settle", [doubt, 0]),
      ...others.map((other, index) => button(draft.choices[other]?.text ?? other, { title: index < 9 ? `Alt+${index + 1}` : "" }, "settle", [doubt, index + 1])),
    ];
    const badge = make("span", { className: `badge${kind === "foreign" ? "" : " warning"}` }, kind);
    return make("li", { className: "actions", ariaCurrent: isSelected(doubt) ? "true" : null }, place, badge, ...(kind === "foreign" ? [] : choices));
  }

  let drawn = {};
  function drawReadings() {
    const all = doubts();
    const at = all.findIndex(({ end }) => end > middle(selection));
    const state = { tiers: draft.tiers, at, on: all.some(isSelected) };
    if (Object.keys(state).every((key) => state[key] === drawn[key])) return;
    drawn = state;
    const first = SHOWN * Math.floor((at < 0 ? Math.max(all.length - 1, 0) : at) / SHOWN);
    const focused = [...list.children].findIndex((each) => each.contains(document.activeElement));
    list.replaceChildren(...all.slice(first, first + SHOWN).map(row));
    if (focused >= 0) ((list.children[focused] ?? list.lastChild)?.firstChild ?? find("[data-do=listWord]")).focus();
    const counts = ["guessed", "uncertain", "foreign"].map((kind) => [all.filter((each) => each.kind === kind).length, kind]);
    const told = counts.filter(([count]) => count).map((each) => each.join(" ")).join(", ");
    find("#doubt-count").textContent = told ? told + (all.length > SHOWN ? "; those near the selection are shown" : "") : "none is in doubt";
    find("[data-do=nextDoubt]").hidden = !all.length;
  }

  /** Choice 0 keeps the reading, and the others count from 1. */
  function settle([doubt, choice]) {
    const other = doubt.others[choice - 1];
    if (doubt.kind === "foreign") throw new Error("To read a foreign word with tones, add it to the word list or give it a tone.");
    if (choice && !other) throw new Error(`There is no reading number ${choice} here.`);
    // A reading of a whole number has other syllables, so it must be aligned anew.
    if (other?.includes(" ")) return openWord(doubt, other);
    const { text = other, tone = "" } = draft.choices[other] ?? {};
    draft.change({ tiers: relabel(draft.tiers, middle(doubt), { reading: "", ...(other && { syllable: text, tone }) }) });
    show([doubt.start, doubt.end]);
  }

  function openWord(syllable, reading) {
    const [start = syllable.start, end = syllable.end, word] = entryAt("word", middle(syllable)) ?? [];
    const listed = word?.trim() ? { start, end } : syllable;
    const labels = (name) => inside(name, listed).map(([, , label]) => label);
    form.elements.word.value = word?.trim() || labels("script").join("") || labels("syllable").join(" ");
    form.elements.reading.value = reading ?? (doubtOf(labelAt("reading", middle(syllable)))?.kind === "foreign" ? "foreign" : labels("syllable").join(" "));
    [form.hidden, plan.hidden] = [false, true];
    form.elements.reading.focus();
  }

  const entry = () => Object.fromEntries(new FormData(form));
  const ask = (more) => json(wordsUrl, { method: "POST", body: { ...entry(), ...more } });
  form.addEventListener("input", ({ target }) => target.type === "text" && (plan.hidden = true));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    run(plan.hidden ? "planWord" : "saveWord");
  });

  return {
    drawReadings,
    settle,
    showDoubt: show,
    chooseReading(choice) {
      const doubt = doubts().find(isSelected);
      if (!doubt) throw new Error("Select a reading that is in doubt first; Alt+R goes to the next.");
      settle([doubt, choice]);
    },
    nextDoubt() {
      const all = doubts();
      const next = all.find((each) => each.start >= selection.start && !(isSelected(each) && selection.end > selection.start)) ?? all[0];
      if (!next) throw new Error("No reading is in doubt.");
      show([next.start, next.end]);
    },
    markForeign() {
      const { start, end } = selectedSyllable();
      const old = tier("reading");
      if (old?.intervals.some(([, , label]) => label.trim()) && !doubts().length) throw new Error("Rename your own tier “reading” first.");
      const kept = (old?.intervals ?? []).filter(([a, b, label]) => label.trim() && (b <= start || a >= end));
      const intervals = [...kept, [start, end, "foreign"]].sort((a, b) => a[0] - b[0]);
      const made = withoutGaps({ name: "reading", kind: "interval", automatic: false, ...old, intervals }, ...draft.domain);
      const tiers = old ? draft.tiers.map((each) => (each === old ? made : each)) : [...draft.tiers, made];
      draft.change({ tiers: withLabelAt(tiers, "tone", middle({ start, end }), "") });
    },
    listWord: () => openWord(selectedSyllable()),
    async planWord() {
      // Saved first, so that this recording's corrections count as a person's.
      await save();
      if (draft.unsaved) return;
      const { sentence, corrected } = await ask({ dry_run: true });
      plan.querySelector("p").textContent = sentence;
      form.elements.replace_corrected.checked = false;
      plan.querySelector("label").hidden = !corrected.length;
      plan.hidden = false;
      plan.querySelector("button").focus();
    },
    async saveWord() {
      const { word, reading, job, automatic, corrected } = await ask();
      form.hidden = true;
      find("[data-do=listWord]").focus();
      toast(`${word} is now read ${reading}.`, "success");
      const aligned = [...automatic, ...(entry().replace_corrected ? corrected : [])];
      if (job && aligned.includes(panel.dataset.name)) await loadAligned();
    },
    closeWord: () => (form.hidden = true),
  };

  /** This recording is among those aligned again. Its new labels are shown when they come. */
  async function loadAligned() {
    const base = draft.bases.annotation_revision;
    find("#aligning").hidden = false;
    const look = async () => {
      const [, now] = await draft.fetch();
      if (now.annotation_revision === base) return setTimeout(look, 2000);
      find("#aligning").hidden = true;
      // With an edit under way, saving it reports the conflict.
      if (!draft.unsaved) await draft.load();
    };
    await look();
  }
}
