// The page's items and its live parts. The server renders them; text only ever enters them as text.
"use strict";

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const announce = (name) => document.dispatchEvent(new Event(name));
const subjectOf = (element) => JSON.parse(element.dataset.subject);
const shownBuild = () => Number(one("#status").dataset.build);

const post = (url, content, options = {}) =>
  fetch(url, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(content), ...options });

// A decided item leaves the queue at once, and stays in any other list.
const listed = () => all(".item:not(.of-open .sent)");
const selectedItem = () => one(".item.selected");
const picked = () => listed().filter((item) => one(".pick :checked", item));

function select(item, scroll = true) {
  for (const other of all(".item")) other.classList.toggle("selected", other === item);
  announce("itemselected");
  if (scroll) item?.scrollIntoView({ block: "nearest" });
}

function step(by) {
  returning = null;
  const items = listed();
  select(items[items.indexOf(selectedItem()) + by] ?? selectedItem() ?? items[0]);
}

// The causes that were decided since the page's content was asked for, and so may still look open in it.
let decidedMeanwhile = new Set();
// The cause whose decision was just taken back. Its item is selected when it returns.
let returning = null;
let refreshing = null;
let refreshAgain = false;

// One at a time, and once more if anything was saved meanwhile.
function refresh() {
  refreshAgain = true;
  refreshing ??= (async () => {
    try {
      while (refreshAgain) {
        refreshAgain = false;
        await replaceLiveParts();
      }
    } finally {
      refreshing = null;
    }
  })();
  return refreshing;
}

// Keeps the selection, the ticks, what is unfolded and the chart's zoom. Keys work throughout.
async function replaceLiveParts() {
  decidedMeanwhile = new Set(outbox.causes());
  const response = await fetch(location.href);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (one("#status", fresh)?.dataset.build !== one("#status").dataset.build) return reloadWhenFree();
  const cause = selectedItem()?.dataset.cause;
  const place = Math.max(0, listed().indexOf(selectedItem()));
  const ticked = new Set(picked().map((item) => item.dataset.cause));
  const unfolded = all("details[open]").map((details) => details.id);
  const row = document.activeElement.closest(".row[id]")?.id;
  // The points of a series are not in the page as it is sent, and may hold the focus.
  const points = new Map(all(".series[open]").map((series) => [series.id, one(".points", series)]));
  for (const part of all("[data-live]")) part.replaceChildren(...fresh.getElementById(part.id).childNodes);
  for (const [id, rows] of points) if (document.getElementById(id)) one(".points", document.getElementById(id)).replaceWith(rows);
  markSent(decidedMeanwhile);
  for (const box of all(".item .pick input")) box.checked = ticked.has(box.closest(".item").dataset.cause);
  const items = listed();
  for (const id of unfolded) unfold(document.getElementById(id));
  focusRow(row);
  const returned = items.find((item) => item.matches(".open:not(.sent)") && item.dataset.cause === returning);
  if (returned && !outbox.waiting().length) {
    returning = null;
    select(returned);
  } else select(items.find((item) => item.dataset.cause === cause) ?? items[Math.min(place, items.length - 1)], false);
  announce("refreshed");
}

function markSent(causes) {
  for (const item of all(".item.open")) item.classList.toggle("sent", causes.has(item.dataset.cause));
}

// Not while the steward writes a reason.
function reloadWhenFree() {
  if (one("#decide").open) one("#decide").addEventListener("close", () => setTimeout(() => location.reload()), { once: true });
  else location.reload();
}

function focusRow(id) {
  if (id && document.getElementById(id)) one("summary", document.getElementById(id)).focus({ preventScroll: true });
}

async function unfold(details) {
  if (!details) return;
  details.open = true;
  if (!details.dataset.points) return;
  details.loading ??= fetch(details.dataset.points)
    .then((response) => response.text())
    .then((html) => {
      const open = all(".points details[open]", details).map((point) => point.id);
      const row = document.activeElement.closest(".points .row")?.id;
      one(".points", details).innerHTML = html;
      for (const id of open) unfold(document.getElementById(id));
      focusRow(row);
    })
    .catch(() => {
      details.loading = null;
      one(".points", details).textContent = "The points could not be loaded. Fold and unfold the series to try again.";
    });
  await details.loading;
}

// Goes to a record's row, or without a record's id to its series.
async function reveal(record) {
  const key = JSON.stringify([record.source_id, record.dataset, record.phase]);
  const series = all(".series").find((row) => JSON.stringify(subjectOf(row).key.series) === key);
  await unfold(series);
  const row = document.getElementById(`record-${record.record_id}`) ?? series;
  await unfold(row);
  focusRow(row?.id);
  row?.scrollIntoView({ block: "center", behavior: "smooth" });
}

document.addEventListener("toggle", (event) => event.target.open && unfold(event.target), true);

// A build may have finished while the steward was in a terminal.
window.addEventListener("focus", async () => {
  const { build } = await fetch("/build").then((response) => response.json(), () => ({}));
  if (build && build !== shownBuild()) reloadWhenFree();
});
