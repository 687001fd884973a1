// Decisions on their way to the server. Each stays in the browser's storage until the server has saved it, or
// the steward has seen why it was refused. Each carries its own id, so sending it twice saves it once.
"use strict";

const outbox = (() => {
  const RETRY_MS = 2000;
  const MOST_AT_ONCE = 25;
  // One port may serve several projects in turn.
  const prefix = `decision:${one("#status").dataset.file}:`;
  let sending = false;
  let unreachable = false;
  let latest = 0;

  // One key for each decision, so that two tabs cannot overwrite each other's.
  const store = (entry) => localStorage.setItem(prefix + entry.choice.id, JSON.stringify(entry));
  const remove = (entry) => localStorage.removeItem(prefix + entry.choice.id);
  const entries = () => Object.keys(localStorage).filter((key) => key.startsWith(prefix))
    .map((key) => JSON.parse(localStorage.getItem(key))).filter(Boolean).sort((a, b) => a.order - b.order);
  const waiting = () => entries().filter((entry) => !entry.error);
  const newId = () => [...crypto.getRandomValues(new Uint8Array(5))].map((byte) => byte.toString(16).padStart(2, "0")).join("");

  // With `error`, the decision is refused without asking the server.
  function add(choice, subject, error) {
    latest = Math.max(latest + 1, Date.now());
    const entry = { choice: { ...choice, id: newId() }, subject, error, order: latest };
    store(entry);
    queueMicrotask(send);
    announce("outboxchanged");
    return entry;
  }

  // One answer for each entry, or null if it is not known what became of them.
  async function answersTo(batch) {
    try {
      const response = await post("/decisions", batch.map((entry) => entry.choice), { keepalive: true });
      const text = await response.text();
      if (response.ok) return JSON.parse(text);
      const error = text.startsWith("{") ? JSON.parse(text).error : text;
      return batch.map(() => ({ error: error || `the server answered ${response.status}` }));
    } catch {
      return null;
    }
  }

  async function send() {
    const batch = waiting().slice(0, MOST_AT_ONCE);
    if (sending || !batch.length) return;
    sending = true;
    const answers = await answersTo(batch);
    unreachable = !answers;
    answers?.forEach(({ error }, index) => (error ? store({ ...batch[index], error }) : remove(batch[index])));
    announce("outboxchanged");
    if (answers) refresh().catch(() => {});
    else await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    sending = false;
    send();
  }

  // What the closing tab cannot deliver, the next page sends.
  window.addEventListener("pagehide", () => waiting().length && answersTo(waiting().slice(0, 4 * MOST_AT_ONCE)));
  window.addEventListener("storage", () => announce("outboxchanged"));

  return {
    add, send, waiting,
    refused: () => entries().filter((entry) => entry.error),
    causes: () => waiting().map((entry) => entry.choice.cause),
    isUnreachable: () => unreachable,
    dismiss(dismissed) {
      dismissed.forEach(remove);
      announce("outboxchanged");
    },
  };
})();
