// The panel that shows a compound's values as they would be after each choice.
"use strict";

const preview = (() => {
  // A steward who is only passing by should not keep the server busy.
  const SETTLE_MS = 80;
  const panel = one("#preview");
  const tables = one(".tables", panel);
  // By request, the answers so far.
  const answers = new Map();
  let wanted = null;
  let upcoming = [];
  let shown = null;
  let asking = null;
  let timer = null;

  const isOn = () => localStorage.getItem("preview") !== "off";

  // A request is a compound's id and a choice. A correction or reassignment is shown alone, and other actions
  // side by side. The `next` ones are worked out while the steward reads.
  function show(request, next = []) {
    [wanted, ...upcoming] = [request, ...next].map((each) => (each && isOn() ? JSON.stringify(each) : null));
    panel.hidden = !wanted;
    document.body.classList.toggle("previewing", !!wanted);
    display();
    clearTimeout(timer);
    timer = setTimeout(ask, SETTLE_MS);
  }

  // One at a time, and only once all decisions are saved, since they may bear on it.
  async function ask() {
    const asked = [wanted, ...upcoming].find((request) => request && !answers.has(request));
    if (asking || !asked || outbox.waiting().length) return;
    const [of, choice] = JSON.parse(asked);
    asking = { of, isOutdated: false };
    const answer = await post(`/preview?${new URLSearchParams({ of })}`, { ...choice, build: shownBuild() })
      .then((response) => response.json()).catch(() => ({ error: "the server did not give one", isPassing: true }));
    if (!asking.isOutdated) answers.set(asked, answer);
    asking = null;
    display();
    if (answer.isPassing) answers.delete(asked);
    else ask();
  }

  // After a decision on this compound, or without one on any.
  function forget(compound) {
    const concerns = (of) => !compound || of === compound;
    for (const request of answers.keys()) if (concerns(JSON.parse(request)[0])) answers.delete(request);
    if (asking && concerns(asking.of)) asking.isOutdated = true;
  }

  function display() {
    const answer = wanted ? answers.get(wanted) : null;
    panel.ariaBusy = answer === undefined;
    if (answer === undefined || answer === shown) return;
    shown = answer;
    if (answer?.html) tables.innerHTML = answer.html;
    else tables.replaceChildren(make("p", { className: "empty", textContent: answer ? `No preview: ${answer.error}.` : "" }));
    // After the table is painted, and any key that waits has had its turn.
    setTimeout(() => announce("previewed"), SETTLE_MS);
  }

  return {
    show, forget,
    curves: () => shown?.curves ?? [],
    toggle: () => localStorage.setItem("preview", isOn() ? "off" : "on"),
  };
})();
