// The desk's queue: going from case to case, each of which plays as it opens.
import { open } from "./live.js";

const queue = () => [...document.querySelectorAll("#queue a")];
const currentIndex = () => queue().findIndex((stop) => stop.ariaCurrent);

function showCurrent() {
  const [queue, stop] = [document.getElementById("queue"), queue()[currentIndex()]];
  const top = stop && stop.offsetTop - queue.scrollTop;
  if (stop && (top < 0 || top + stop.offsetHeight > queue.clientHeight)) queue.scrollTop = stop.offsetTop - queue.clientHeight / 2;
}

async function visit(stop) {
  if (!stop || !(await open(stop.href).catch(() => false))) return false;
  showCurrent();
  document.querySelector("tape-player")?.playCue();
  return true;
}

export const step = (by) => visit(queue()[currentIndex() + by]);

// To the next case that is still open, if there is one.
export function advance() {
  const [all, at] = [queue(), currentIndex()];
  return visit([...all.slice(at + 1), ...all.slice(0, Math.max(at, 0))].find((stop) => !stop.dataset.decided));
}

document.addEventListener("click", (event) => {
  const stop = event.target.closest("#queue a");
  if (!stop || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  visit(stop);
});

showCurrent();
