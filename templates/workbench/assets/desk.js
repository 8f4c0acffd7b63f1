// The desk's queue: going from case to case, each of which plays as it opens.
import { open } from "./live.js";

const items = () => [...document.querySelectorAll("#queue a")];
const currentIndex = () => items().findIndex((item) => item.ariaCurrent);

function showCurrent() {
  const [queue, item] = [document.getElementById("queue"), items()[currentIndex()]];
  const top = item && item.offsetTop - queue.scrollTop;
  if (item && (top < 0 || top + item.offsetHeight > queue.clientHeight)) queue.scrollTop = item.offsetTop - queue.clientHeight / 2;
}

export async function visit(address) {
  if (!address || !(await open(address).catch(() => false))) return false;
  showCurrent();
  document.querySelector("tape-player")?.playCue();
  return true;
}

export const step = (by) => visit(items()[currentIndex() + by]?.href);

// To the next case that is still open, if there is one. In a random sample the workbench knows which that is.
export function advance() {
  const { next } = document.getElementById("queue").dataset;
  if (next) return visit(next);
  const [all, at] = [items(), currentIndex()];
  return visit([...all.slice(at + 1), ...all.slice(0, Math.max(at, 0))].find((item) => !item.dataset.decided)?.href);
}

document.addEventListener("click", (event) => {
  const item = event.target.closest("#queue a");
  if (!item || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  visit(item.href);
});

showCurrent();
