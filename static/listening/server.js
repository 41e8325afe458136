// Where the listener's state lives. `resume`, `start` and `answer` each resolve to that state.
import { request } from "./connection.js";

const newKey = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

export function server({ participant, startUrl, sessionUrl }) {
  // The session's key. History holds it across a reload where storage is forbidden.
  const name = `toneweb:${startUrl}:${participant}`;
  function recall() {
    try {
      return localStorage.getItem(name) || history.state?.key || undefined;
    } catch {
      return history.state?.key || undefined;
    }
  }
  function remember(key) {
    try {
      localStorage.setItem(name, key);
    } catch {
      history.replaceState({ key }, "");
    }
    return key;
  }
  return {
    async resume() {
      try {
        return recall() && (await request(sessionUrl.replace("KEY", recall())));
      } catch (error) {
        if (error.status !== 404) throw error;
        // A deleted session's key must not serve again: pages hold its sounds under that address.
        remember("");
      }
    },
    async start(given) {
      // Remembered before it is sent, so that a lost reply cannot make a second session.
      const key = recall() ?? remember(newKey());
      const state = await request(startUrl, { method: "POST", body: { ...given, key, participant } });
      remember(state.key);
      return state;
    },
    answer: (trial, body) => request(trial.answer_url, { method: "PUT", body }),
    forget: () => remember(""),
  };
}

/** A preview: the page holds all the trials, and sends nothing. */
export function rehearsal(whole) {
  const from = (index) => ({ ...whole, finished: index >= whole.trials.length, trials: whole.trials.slice(index, index + 2) });
  return {
    resume: async () => undefined,
    start: async () => from(0),
    answer: async (trial) => from(whole.trials.indexOf(trial) + 1),
    skipTask: (trial) => from(whole.trials.map(({ task }) => task).lastIndexOf(trial.task) + 1),
    forget() {},
  };
}
