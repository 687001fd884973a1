// Selection, keys and decisions. Pages are rendered by the server; text only ever enters them as text.
"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

const KEYS = { a: "accept", e: "keep", r: "reject", c: "correct", m: "reassign" };
const UNITS = {
  pressure_pa: "Pa", pressure_uncertainty_pa: "Pa", pc_pa: "Pa", temperature_k: "K", t_min_k: "K", t_max_k: "K",
  t0_k: "K", tc_k: "K", tb: "K", tc: "K", tm: "K", tt: "K", pc: "Pa", pt: "Pa", vc: "m³/mol",
};
const TOAST_MS = 10000;

const dialog = one("#decide");
const form = one("form", dialog);
const toast = one("#toast");
const author = one("#author");
let selected = 0;
let asking = null;
let lastDecision = null;
let toastTimer = null;
let saving = false;

// Selection

function select(index, scroll = true) {
  const items = all(".item");
  selected = Math.max(0, Math.min(index, items.length - 1));
  items.forEach((item, place) => item.classList.toggle("selected", place === selected));
  document.dispatchEvent(new Event("itemselected"));
  if (scroll) items[selected]?.scrollIntoView({ block: "nearest" });
}

// Replaces the live parts of the page, keeping what is unfolded and the chart's zoom.
async function refresh() {
  const response = await fetch(location.href);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (one("#status", fresh)?.dataset.build !== one("#status").dataset.build) return location.reload();
  const unfolded = all("details[open]").map((details) => details.id);
  for (const part of all("[data-live]")) part.replaceChildren(...fresh.getElementById(part.id).childNodes);
  for (const id of unfolded) await unfold(document.getElementById(id));
  select(selected, false);
}

async function unfold(details) {
  if (!details) return;
  details.open = true;
  if (!details.dataset.points) return;
  details.loading ??= fetch(details.dataset.points)
    .then((response) => response.text())
    .then((html) => { one(".points", details).innerHTML = html; });
  await details.loading;
}

// Called by the chart with a clicked point or correlation.
async function reveal(record) {
  const key = JSON.stringify([record.source_id, record.dataset, record.phase]);
  await unfold(all(".series").find((row) => JSON.stringify(JSON.parse(row.dataset.subject).key.series) === key));
  const row = document.getElementById(`record-${record.record_id}`);
  await unfold(row);
  if (row) one("summary", row).focus({ preventScroll: true });
  row?.scrollIntoView({ block: "center", behavior: "smooth" });
}

// Saving

function tell(text, { failed = false, undoable = false } = {}) {
  one("span", toast).textContent = text;
  one("button", toast).hidden = !undoable;
  toast.classList.toggle("failed", failed);
  toast.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { toast.hidden = true; }, TOAST_MS);
}

async function post(choice) {
  const body = JSON.stringify({ ...choice, author: author.value, build: Number(one("#status").dataset.build) });
  try {
    const response = await fetch("/decisions", { method: "POST", headers: { "Content-Type": "application/json" }, body });
    return await response.json();
  } catch {
    return { error: "the server did not answer; is `vaporbase review` still running?" };
  }
}

// One at a time: a second key press must not land on an item that is about to move away.
async function save(choice) {
  if (saving) return;
  saving = true;
  try {
    const answer = await post(choice);
    if (answer.error) {
      const text = `Not saved: ${answer.error}`;
      return dialog.open ? (one(".problem", dialog).textContent = text) : tell(text, { failed: true });
    }
    dialog.close();
    lastDecision = answer.action === "undo" ? null : answer.id;
    await refresh();
    tell(lastDecision ? `Saved: ${answer.action}. The next build applies it.` : "Undone.", { undoable: !!lastDecision });
  } finally {
    saving = false;
  }
}

function act(action, button) {
  if (action === "undo") {
    const undoes = button.dataset.undoes;
    if (undoes) return ask(action, { key: { undoes }, about: `Decision ${undoes}` });
    return lastDecision && save({ action, undoes: lastDecision, reason: "Taken back at once." });
  }
  const subject = JSON.parse(button.closest("[data-subject]").dataset.subject);
  return action === "accept" ? save({ action, ...subject.key }) : ask(action, subject);
}

// The dialog

function ask(action, subject) {
  asking = { action, subject };
  form.reset();
  one("h3", dialog).textContent = action[0].toUpperCase() + action.slice(1);
  one(".about", dialog).textContent = subject.about;
  one(".problem", dialog).textContent = "";
  for (const part of all("[data-for]", dialog)) part.hidden = !part.dataset.for.includes(action);
  form.field.replaceChildren(...(subject.fields ?? []).map((name) => new Option(name)));
  form.operation.value = subject.count > 1 ? "scale" : "set";
  form.value.required = action === "correct" || action === "reassign";
  one("#reasons").replaceChildren(...recentReasons().map((reason) => new Option(reason)));
  describeValue();
  dialog.showModal();
  (form.value.required ? form.value : form.reason).focus();
}

function describeValue() {
  const { action, subject } = asking;
  const name = form.field.value;
  const reported = subject.count === 1 ? subject.values?.[name] : null;
  const unit = UNITS[name === "value" || name === "uncertainty" ? subject.values.property : name];
  const prompt = form.operation.value === "scale" ? "Factor" : `Value${unit ? ` in ${unit}` : ""}`;
  one(".prompt", dialog).textContent = action === "reassign"
    ? "To which compound? A name, CAS number, SMILES or InChIKey"
    : prompt + (reported == null ? "" : ` (reported: ${reported})`);
}

const recentReasons = () => JSON.parse(localStorage.getItem("reasons") ?? "[]");

form.addEventListener("change", describeValue);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const entered = Object.fromEntries(new FormData(form));
  localStorage.setItem("reasons", JSON.stringify([...new Set([entered.reason, ...recentReasons()])].slice(0, 10)));
  save({ action: asking.action, ...asking.subject.key, ...entered });
});
one(".cancel", dialog).addEventListener("click", () => dialog.close());

// Clicks and keys

document.addEventListener("click", (event) => {
  const item = event.target.closest(".item");
  if (item) select(all(".item").indexOf(item), false);
  const button = event.target.closest("[data-action]");
  // The second half of a double click would hit the item that has moved up.
  if (button && event.detail < 2) act(button.dataset.action, button);
});
document.addEventListener("toggle", (event) => event.target.open && unfold(event.target), true);

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !dialog.open) return document.activeElement.blur();
  if (dialog.open || event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select")) return;
  const item = one(".item.selected");
  // A record or series that the steward has gone to takes the keys from the item, which may be out of sight.
  const subject = event.target.closest(".row[data-subject]") ?? item;
  const press = (action) => subject && one(`:is(:scope > .actions, :scope > .unfolded) [data-action=${action}]`, subject)?.click();
  if (event.key === "j" || event.key === "k") {
    document.activeElement.blur();
    select(selected + (event.key === "j" ? 1 : -1));
  } else if (event.repeat) return;
  else if (event.key in KEYS) press(KEYS[event.key]);
  else if (event.key === "u") lastDecision ? act("undo", one("button", toast)) : press("undo");
  else if ("npq".includes(event.key)) one(`#walk [data-key=${event.key}][href]`)?.click();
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
  selected = Math.max(0, links().indexOf(sessionStorage.getItem("visited")));
  window.addEventListener("pagehide", () => sessionStorage.setItem("walk", JSON.stringify({ queue: location.href, links: [...new Set(links())] })));
}

// The name that the server was started with holds until the steward types another.
const authorKey = `author:${author.defaultValue}`;
author.value = localStorage.getItem(authorKey) ?? author.value;
author.addEventListener("input", () => localStorage.setItem(authorKey, author.value));

// A build may have finished while the steward was in a terminal.
window.addEventListener("focus", () => { if (!dialog.open && !saving) refreshIfRebuilt().catch(() => {}); });
async function refreshIfRebuilt() {
  const { build } = await (await fetch("/build")).json();
  if (build && String(build) !== one("#status").dataset.build) location.reload();
}

select(selected, selected > 0);
