// Keeps a page in step with the contest folder, whoever changes that: this tab, another, a text editor or a run.
import { showProgress } from "./progress.js";
import { ask, fetchPage } from "./server.js";

const IDLE_MS = 2000;
const RUNNING_MS = 600;
const main = () => document.getElementById("main");
const drawn = new WeakMap(); // each live part as it came from the workbench, before scripts and the judge changed it
let visit = 0; // counts the pages shown in this document, so that a late answer is not drawn into the next one
let refreshing = Promise.resolve();
let wake = () => {};

function remember(root) {
  for (const part of root.querySelectorAll("[data-live]")) drawn.set(part, part.outerHTML);
}

// What the judge has typed and not saved is never drawn over. Saving it will then tell of the other change.
const isBeingEdited = (part) => part.matches("[data-edited]") || part.querySelector("[data-edited]");

function replacePart(part, fresh) {
  if (drawn.get(part) === drawn.get(fresh) || isBeingEdited(part)) return;
  const open = [...part.querySelectorAll("details[open][id]")].map(({ id }) => id);
  const filters = [...part.querySelectorAll("[data-filters]")].map(({ dataset, value }) => [dataset.filters, value]);
  const hadFocus = part.contains(document.activeElement);
  const { scrollTop } = part;
  part.replaceWith(fresh);
  fresh.scrollTop = scrollTop;
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  for (const [table, value] of filters) fresh.querySelector(`[data-filters="${table}"]`)?.setAttribute("value", value);
  if (hadFocus) Object.assign(fresh, { tabIndex: -1 }).focus({ preventScroll: true });
}

async function redraw() {
  const asked = visit;
  const page = await fetchPage(location.href, { "X-Refresh": "1" });
  const fresh = page.getElementById("main");
  if (asked !== visit || !fresh) return;
  remember(page);
  if (fresh.dataset.page !== main().dataset.page) {
    if (!isBeingEdited(main())) location.reload();
    return;
  }
  for (const part of document.querySelectorAll("[data-live]")) {
    if (page.getElementById(part.id)) replacePart(part, page.getElementById(part.id));
  }
  main().dataset.version = fresh.dataset.version;
  document.dispatchEvent(new Event("redrawn"));
}

export function refresh() {
  refreshing = refreshing.then(redraw).catch(() => {}); // the next look at the folder tells if the workbench is gone
  return refreshing.then(wake);
}

// Shows another page of the desk without leaving the document, which a browser would ask a new click to play in.
export async function open(address) {
  const asked = ++visit;
  const page = await fetchPage(address);
  if (asked !== visit) return false;
  const queueTop = document.getElementById("queue")?.scrollTop;
  remember(page);
  main().replaceWith(page.getElementById("main"));
  document.title = page.title;
  document.querySelector(".languages").replaceWith(page.querySelector(".languages"));
  history.replaceState(null, "", page.address);
  visit += 1;
  document.getElementById("queue")?.scrollTo(0, queueTop);
  return true;
}

export async function watchFolder() {
  document.addEventListener("visibilitychange", () => wake());
  for (let isRunning = false; document.body.dataset.status; ) {
    try {
      const status = await (await ask(document.body.dataset.status)).json();
      isRunning = status.running;
      if (status.version !== main().dataset.version && !document.hidden) await refresh();
      showProgress(status);
    } catch {
      isRunning = false; // `ask` has raised the alarm
    }
    await new Promise((resolve) => setTimeout((wake = resolve), isRunning ? RUNNING_MS : IDLE_MS));
  }
}

remember(document);
