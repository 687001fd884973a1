// Keys, clicks and the dialog. No key ever waits for the server: a decision goes to the outbox at once.
"use strict";

const KEYS = { a: "accept", e: "keep", r: "reject", c: "correct", m: "reassign" };
const UNITS = {
  pressure_pa: "Pa", pressure_uncertainty_pa: "Pa", pc_pa: "Pa", temperature_k: "K", t_min_k: "K", t_max_k: "K",
  t0_k: "K", tc_k: "K", tb: "K", tc: "K", tm: "K", tt: "K", pc: "Pa", pt: "Pa", vc: "m³/mol",
};
const TOAST_MS = 10000;
const PREVIEWS_AHEAD = 5;
const MOST_RECENT_REASONS = 3;
const NOTHING = { key: {}, about: "No item", count: 0, obstacle: "no item was selected" };

const dialog = one("#decide");
const form = one("form", dialog);
const toast = one("#toast");
const author = one("#author");
let asking = null;
let lastSent = [];
let lastTicked = null;
let toastTimer = null;

// What a key acts on

// A record or series that the steward has gone to takes the keys from the item, which may be out of sight.
const inFocus = () => document.activeElement.closest(".row[data-subject]") ?? selectedItem();
const buttonFor = (action, element) => one(`:is(:scope > .actions, :scope > .unfolded) [data-action=${action}]`, element);

// The element's subject, with the `obstacle` to this action if there is one.
function subjectFor(action, element) {
  if (!element) return NOTHING;
  const isDecided = element.matches(".item:not(.open), .sent");
  const lacking = action === "accept" ? "it has no suggestion" : "the audit blames no record, so decide on the compound's page";
  return { ...subjectOf(element), obstacle: isDecided ? "it is decided already" : buttonFor(action, element) ? null : lacking };
}

function act(action, elements) {
  returning = null;
  const subjects = elements.map((element) => subjectFor(action, element));
  // The dialog opens even for a decision that will be refused, or the reason's letters would act as keys.
  if (action === "accept") decide({ action }, subjects);
  else ask(action, subjects);
}

// Saving

function decide(choice, subjects) {
  const signed = { ...choice, author: author.value, build: shownBuild() };
  const entries = subjects.map((subject) => outbox.add({ ...signed, ...subject.key }, subject, subject.obstacle));
  const sent = entries.filter((entry) => !entry.error);
  if (!sent.length) return;
  lastSent = choice.action === "undo" ? [] : sent;
  for (const { subject } of sent) preview.forget(subject.spreads || choice.action === "reassign" ? null : subject.of);
  const before = listed();
  const current = selectedItem();
  for (const entry of sent) decidedMeanwhile.add(entry.choice.cause);
  markSent(new Set([...all(".item.sent").map((item) => item.dataset.cause), ...outbox.causes()]));
  for (const box of all(".sent .pick input")) box.checked = false;
  if (current?.matches(".sent")) {
    const place = before.indexOf(current);
    const next = [...before.slice(place), ...before.slice(0, place).reverse()].find((item) => item.matches(".open:not(.sent)"));
    select(next ?? listed().find((item) => item === current));
  }
  showPreview();
  showPicked();
  showProgress();
}

function undoLast() {
  const refused = new Set(outbox.refused().map((entry) => entry.choice.id));
  const saved = lastSent.filter((entry) => !refused.has(entry.choice.id));
  decide({ action: "undo", reason: "Taken back at once." },
    saved.map(({ choice, subject }) => ({ key: { undoes: choice.id }, about: subject.about })));
  returning = saved[0]?.choice.cause ?? null;
}

function tell(text, { lasting = false, failed = false } = {}) {
  one("span", toast).textContent = text;
  one("button", toast).hidden = !lastSent.length;
  toast.classList.toggle("failed", failed);
  toast.hidden = false;
  clearTimeout(toastTimer);
  if (!lasting) toastTimer = setTimeout(() => { toast.hidden = true; }, TOAST_MS);
}

let wasSaving = false;
function showProgress() {
  const waiting = outbox.waiting().length;
  const refused = outbox.refused();
  lastSent = lastSent.filter(({ choice }) => !refused.some((entry) => entry.choice.id === choice.id));
  if (waiting && outbox.isUnreachable()) {
    tell(`${counted(waiting, "decision")} not saved yet: the server does not answer. They are kept, and sent when \`vaporbase review\` runs again.`,
      { lasting: true, failed: true });
  } else if (waiting) tell(`Saving ${counted(waiting, "decision")}…`, { lasting: true });
  else if (wasSaving && refused.length && !lastSent.length) toast.hidden = true;
  else if (wasSaving) tell(refused.length ? "Saved, but for those below." : "Saved. The next build applies it.");
  wasSaving = waiting > 0;
  one("#refused").hidden = !refused.length;
  one("#refused h3").textContent = `${counted(refused.length, "decision")} not saved`;
  one("#refused ul").replaceChildren(...refused.map(refusal));
}

function refusal(entry) {
  const { choice, subject, error } = entry;
  const line = make("li", { textContent: `${capitalized(choice.action)} ${subject.about}: ${error}. ` });
  const retry = () => {
    outbox.dismiss([entry]);
    if (choice.action === "accept") decide({ action: "accept" }, [subject]);
    else ask(choice.action, [subject], choice);
  };
  if (!subject.obstacle) line.append(make("button", { textContent: "Try again", onclick: retry }));
  return line;
}

document.addEventListener("outboxchanged", showProgress);
one("#refused .dismiss").addEventListener("click", () => outbox.dismiss(outbox.refused()));

// The dialog

const capitalized = (word) => word[0].toUpperCase() + word.slice(1);
const recentReasons = (action) => JSON.parse(localStorage.getItem(`reasons:${action}`) ?? "[]");
const presets = (action) => JSON.parse(dialog.dataset.presets)[action];
const entered = () => Object.fromEntries(new FormData(form));

function ask(action, subjects, earlier = {}) {
  const count = subjects.reduce((sum, subject) => sum + subject.count, 0);
  const fields = (subjects[0].fields ?? []).filter((name) => subjects.every((subject) => subject.fields.includes(name)));
  asking = { action, subjects, count, reasons: [...presets(action), ...recentReasons(action)] };
  form.reset();
  one("h3", dialog).textContent = capitalized(action);
  one(".about", dialog).textContent = subjects.length > 1 ? `${counted(subjects.length, "item")}, with ${counted(count, "record")}` : subjects[0].about;
  const barred = subjects.filter((subject) => subject.obstacle);
  const which = subjects.length > 1 ? `${barred.length} of them` : "This";
  one(".problem", dialog).textContent = barred.length ? `${which} cannot be saved: ${barred[0].obstacle}.` : "";
  for (const part of all("[data-for]", dialog)) part.hidden = !part.dataset.for.includes(action);
  form.field.replaceChildren(...fields.map((name) => new Option(name)));
  form.operation.value = count > 1 ? "scale" : "set";
  form.value.required = action === "correct" || action === "reassign";
  for (const name of ["field", "operation", "value", "reason"]) if (earlier[name]) form[name].value = earlier[name];
  one("#reasons").replaceChildren(...asking.reasons.map((reason) => make("li", {
    textContent: reason,
    onclick: () => {
      form.reason.value = reason;
      form.requestSubmit();
    },
  })));
  dialog.showModal();
  (form.value.required ? form.value : form.reason).focus();
  describeEntries();
}

const chosenReason = () => (/^\d+$/.test(form.reason.value.trim()) && asking.reasons[form.reason.value - 1]) || form.reason.value;

function describeEntries() {
  const { action, subjects: [subject], count } = asking;
  const name = form.field.value;
  const reported = count === 1 ? subject.values?.[name] : null;
  const unit = UNITS[name === "value" || name === "uncertainty" ? subject.values.property : name];
  const prompt = form.operation.value === "scale" ? "Factor" : `Value${unit ? ` in ${unit}` : ""}`;
  one(".prompt", dialog).textContent = action === "reassign"
    ? "To which compound? A name, CAS number, SMILES or InChIKey"
    : prompt + (reported == null ? "" : ` (reported: ${reported})`);
  for (const line of all("#reasons li")) line.classList.toggle("chosen", line.textContent === chosenReason());
  showPreview();
}

form.addEventListener("input", describeEntries);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const { action, subjects } = asking;
  const choice = { action, ...entered(), reason: chosenReason() };
  if (!presets(action).includes(choice.reason)) {
    const recent = [...new Set([choice.reason, ...recentReasons(action)])].slice(0, MOST_RECENT_REASONS);
    localStorage.setItem(`reasons:${action}`, JSON.stringify(recent));
  }
  closeDialog();
  decide(choice, subjects);
});
one(".cancel", dialog).addEventListener("click", closeDialog);
dialog.addEventListener("close", () => showPreview());

// The browser may leave the focus in the closed dialog for a moment, where the next key would be lost.
function closeDialog() {
  dialog.close();
  if (dialog.contains(document.activeElement)) document.activeElement.blur();
}

// The preview follows what the keys would act on, and what is typed into a correction.

function showPreview() {
  if (dialog.open && form.value.required && form.value.value.trim() && asking.subjects[0].of) {
    const [{ of, key }] = asking.subjects;
    return preview.show([of, { action: asking.action, ...key, ...entered(), reason: "" }]);
  }
  const next = listed().slice(listed().indexOf(selectedItem()) + 1).slice(0, PREVIEWS_AHEAD);
  if (!dialog.open) preview.show(previewOf(inFocus()), next.map(previewOf));
}

// The action is the first of the choices to compare. Where there are none, the values are shown as they stand.
function previewOf(element) {
  if (!element) return null;
  const { of, key } = subjectOf(element);
  return [of, { action: buttonFor("accept", element) ? "accept" : "keep", ...(buttonFor("reject", element) && key) }];
}

document.addEventListener("itemselected", showPreview);
document.addEventListener("focusin", showPreview);
document.addEventListener("refreshed", showPicked);

// Many items at once

function showPicked() {
  if (!one("#picked")) return;
  const count = picked().length;
  one("#picked").hidden = !count;
  one("#picked b").textContent = `${counted(count, "item")} selected`;
  if (one("#pick-all")) one("#pick-all").checked = count > 0 && count === all(".item:not(.sent) .pick input").length;
}

function tick(items, checked) {
  for (const box of items.map((item) => one(".pick input", item))) if (box) box.checked = checked;
  showPicked();
}

function onTick(box, asRange) {
  const items = listed();
  const place = items.indexOf(box.closest(".item"));
  const from = asRange ? items.findIndex((item) => item.dataset.cause === lastTicked) : -1;
  const ends = [place, from < 0 ? place : from].sort((a, b) => a - b);
  tick(place < 0 ? items : items.slice(ends[0], ends[1] + 1), box.checked);
  lastTicked = items[place]?.dataset.cause;
  box.blur();
}

// Clicks and keys

document.addEventListener("click", (event) => {
  const item = event.target.closest(".item");
  if (item) {
    returning = null;
    select(item, false);
  }
  if (event.target.matches(".pick input")) return onTick(event.target, event.shiftKey);
  if (event.target.matches("#picked .clear")) return tick(listed(), false);
  if (event.target.dataset.reveal) return reveal(JSON.parse(event.target.dataset.reveal));
  const button = event.target.closest("[data-action]");
  if (!button) return;
  const { action, undoes } = button.dataset;
  // The second half of a double click would hit the item that has moved up.
  if (event.detail > 1) return tell("A double click counts once.");
  if (undoes) ask(action, [{ key: { undoes }, about: `decision ${undoes}`, count: 1 }]);
  else if (action === "undo") undoLast();
  else act(action, button.closest("#picked") ? picked() : [button.closest("[data-subject]")]);
});

document.addEventListener("keydown", (event) => {
  if (dialog.open || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape") {
    document.activeElement.blur();
    return showPreview();
  }
  if (event.target.matches("input:not([type=checkbox]), select")) return;
  const item = selectedItem();
  if (event.key === "j" || event.key === "k") {
    document.activeElement.blur();
    step(event.key === "j" ? 1 : -1);
  } else if (event.key === "x" && item) {
    tick([item], !picked().includes(item));
    step(1);
  } else if (event.repeat) return;
  else if (event.key === "X") one("#pick-all")?.click();
  else if (event.key in KEYS) act(KEYS[event.key], picked().length ? picked() : [inFocus()]);
  else if (event.key === "u") lastSent.length ? undoLast() : inFocus() && buttonFor("undo", inFocus())?.click();
  else if (event.key === "v") {
    preview.toggle();
    showPreview();
  } else if ("npq".includes(event.key)) one(`#walk [data-key=${event.key}][href]`)?.click();
  else if (event.key === "/") (one("#filters input") ?? one(".top input")).focus();
  else if (event.key === "Enter" && item && !event.target.matches("a, button, summary")) one("a.open", item)?.click();
  else return;
  event.preventDefault();
});

for (const menu of all("#filters select")) menu.addEventListener("change", () => menu.form.submit());

// A compound's page leads on through the queue as it stood, and was filtered, when the steward left it.
function offerWalk() {
  const { queue, links } = JSON.parse(sessionStorage.getItem("walk") ?? '{"links": []}');
  const place = links.indexOf(location.href);
  if (place < 0) return;
  one("#walk").hidden = false;
  for (const [key, href] of Object.entries({ q: queue, p: links[place - 1], n: links[place + 1] ?? queue })) {
    Object.assign(one(`#walk [data-key=${key}]`), href ? { href } : { hidden: true });
  }
  sessionStorage.setItem("visited", location.href);
}
if (one("#walk")) offerWalk();
if (one("#queue")) {
  const links = () => all("a.open").map((link) => link.href);
  window.addEventListener("pagehide", () => sessionStorage.setItem("walk", JSON.stringify({ queue: location.href, links: [...new Set(links())] })));
}

// The name that the server was started with holds until the steward types another.
const authorKey = `author:${author.defaultValue}`;
author.value = localStorage.getItem(authorKey) ?? author.value;
author.addEventListener("input", () => localStorage.setItem(authorKey, author.value));

// Decisions that an earlier page left in the outbox.
markSent(new Set(outbox.causes()));
showProgress();
outbox.send();

const visited = listed().find((item) => one("a.open", item)?.href === sessionStorage.getItem("visited"));
select(visited ?? listed()[0], !!visited);
