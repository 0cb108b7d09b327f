// Follows a fleet's server-sent events. `EventSource` cannot send a token, so this uses `fetch`.

import { call, fleetPath, Refusal } from "./api.js";

// The service sends a comment every 10 s, so a longer silence means a dead connection.
const SILENCE_MS = 30_000;
const LONGEST_PAUSE_MS = 5000;

/** Calls `onEvent(name, data)` until `signal` aborts, and `onLost(cause)` before each retry. */
export async function follow(fleetId, signal, onEvent, onLost) {
  const path = `${fleetPath(fleetId, "stream")}?plan=true`;
  let pause = 250;
  while (!signal.aborted) {
    let cause = null;
    try {
      for await (const [name, data] of events(path, signal)) {
        if (signal.aborted) return;
        pause = 250;
        onEvent(name, data);
      }
    } catch (error) {
      if (error instanceof Refusal) cause = error.message;
      else if (!(error instanceof Disconnected)) reportError(error);
    }
    if (signal.aborted) return;
    onLost(cause);
    await new Promise((resolve) => setTimeout(resolve, pause * (0.5 + Math.random())));
    pause = Math.min(2 * pause, LONGEST_PAUSE_MS);
  }
}

class Disconnected extends Error {}

function disconnected(error) {
  throw error instanceof Refusal ? error : new Disconnected();
}

async function* events(path, signal) {
  const response = await call(path, { signal }).catch(disconnected);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  try {
    for (;;) {
      const watchdog = setTimeout(() => reader.cancel(), SILENCE_MS);
      const { value, done } = await reader
        .read()
        .catch(disconnected)
        .finally(() => clearTimeout(watchdog));
      if (done) return;
      const blocks = (rest + value).split("\n\n");
      rest = blocks.pop();
      for (const block of blocks) {
        const event = /^event: ([^\n]+)\ndata: (.*)$/s.exec(block);
        if (event) yield [event[1], JSON.parse(event[2])];
      }
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}
