// Praat's keys, as far as a browser lets a page have them.

const KEYS = [
  ["Tab", "play", "Play the selection, or stop"],
  ["Shift+Tab", "playView", "Play the view"],
  ["Enter", "addBoundary", "Add a boundary on the selected tier (Ctrl+1 to Ctrl+8: on that tier)"],
  ["Alt+Backspace", "removeBoundary", "Remove the boundary"],
  ["Alt+ArrowLeft", "previousEntry", "Select the previous interval"],
  ["Alt+ArrowRight", "nextEntry", "Select the next interval"],
  ["Alt+ArrowUp", "previousTier", "Select the tier above"],
  ["Alt+ArrowDown", "nextTier", "Select the tier below"],
  ["Alt+Shift+ArrowLeft", "nudgeLeft", "Move the boundary 2 ms earlier"],
  ["Alt+Shift+ArrowRight", "nudgeRight", "Move the boundary 2 ms later"],
  ["ArrowUp", "cursorLeft", "Move the cursor earlier"],
  ["ArrowDown", "cursorRight", "Move the cursor later"],
  ["Shift+ArrowDown", "extend", "Extend the selection"],
  ["Ctrl+I", "in", "Zoom in"],
  ["Ctrl+O", "out", "Zoom out"],
  ["Alt+N", "zoomToSelection", "Zoom to the selection (browsers keep Praat's Ctrl+N)"],
  ["Ctrl+A", "all", "Show all"],
  ["PageUp", "back", "Move the view back"],
  ["PageDown", "forward", "Move the view forward"],
  ["Alt+R", "nextDoubt", "Select the next reading that is in doubt"],
  ["Alt+0", "chooseReading", "Keep that reading (Alt+1 to Alt+9: take one of the others)"],
  ["Alt+W", "listWord", "Add the selected word to the word list"],
  ["Ctrl+P", "addMark", "Add a pitch mark at the cursor"],
  ["Ctrl+Alt+P", "removeMarks", "Remove the nearest mark, or those selected"],
  ["Ctrl+Z", "undo", "Undo"],
  ["Ctrl+Y", "redo", "Redo"],
  ["Ctrl+Shift+Z", "redo", "Redo"],
  ["Ctrl+S", "save", "Save"],
];
const ANYWHERE = ["undo", "redo", "save", "nextDoubt", "chooseReading", "listWord"];

/** Letters go by position where the layout's own are not Latin, as on a Thai keyboard. */
function chord({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
  const name = /^[a-z]$/i.test(key) ? key.toUpperCase() : /^(Key|Digit)/.test(code) ? code.at(-1) : key;
  return [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && "Shift", name].filter(Boolean).join("+");
}

/** `surfaces` are the elements in which all keys work. `run(action, argument)` does the work. */
export function addKeys(surfaces, run, helpTable) {
  document.addEventListener("keydown", (event) => {
    // An input method for Chinese or Vietnamese needs Enter and the arrows for itself.
    if (event.isComposing) return;
    const pressed = chord(event);
    const inside = surfaces.includes(event.target);
    if (inside && pressed === "Escape") return run("leave");
    const tier = /^Ctrl\+([1-8])$/.exec(pressed)?.[1];
    const choice = /^Alt\+(\d)$/.exec(pressed)?.[1];
    const action = tier ? "addBoundary" : choice ? "chooseReading" : KEYS.find(([keys]) => keys === pressed)?.[1];
    if (!action || !(inside || ANYWHERE.includes(action))) return;
    event.preventDefault();
    run(action, choice ? Number(choice) : tier && tier - 1);
  });
  for (const [keys, , description] of KEYS) {
    const row = helpTable.insertRow();
    row.insertCell().append(Object.assign(document.createElement("kbd"), { textContent: keys.replace("Arrow", "") }));
    row.insertCell().textContent = description;
  }
}
