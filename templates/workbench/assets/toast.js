// The corner of the screen that says what was saved and what that changed, or why it was not.
import { ask, element, phrase } from "./server.js";

const BRIEF_MS = 6000;
const CARRIED = "qsojudge says"; // across the loading of another page
const toast = document.getElementById("toast");
const body = toast.querySelector("div");
let closing;

function show(kind, ...children) {
  clearTimeout(closing);
  toast.className = `toast ${kind}`;
  toast.hidden = false;
  body.replaceChildren(...children);
}

export function showRefusal({ causes }) {
  show("refused", ...causes.map((cause) => element("p", { textContent: cause })));
}

// `madeAt` is the page that Undo goes back to, when the desk has moved on from it.
export async function showDone({ says, effect, undo }, madeAt = "") {
  if (!says) return void (toast.hidden = true);
  const line = element("div", { className: "said" }, element("p", { textContent: says }));
  if (undo) {
    const button = element("button", { className: "button", textContent: phrase("undo") });
    button.dataset.key = "KeyU";
    line.appendChild(element("form", { method: "post", action: undo }, button)).dataset.returns = madeAt;
  }
  show("done", line);
  if (!effect) return void (closing = setTimeout(() => (toast.hidden = true), BRIEF_MS));
  const changes = body.appendChild(element("div", { className: "changes", tabIndex: 0 }));
  await fillWithEffect(changes, effect);
}

let lastEffect = Promise.resolve();

// One at a time, and none that a newer ruling has taken off the screen: each may judge the whole contest.
export function fillWithEffect(place, address) {
  place.replaceChildren(element("p", { className: "muted", textContent: phrase("working") }));
  lastEffect = lastEffect.then(async () => {
    if (!place.isConnected) return;
    try {
      place.innerHTML = await (await ask(address)).text(); // the workbench has escaped all text in it
    } catch (refusal) {
      place.textContent = refusal.message;
    }
  });
  return lastEffect;
}

export function carry(says) {
  if (says) sessionStorage.setItem(CARRIED, says);
}

toast.querySelector(".close").addEventListener("click", () => (toast.hidden = true));
showDone({ says: sessionStorage.getItem(CARRIED) });
sessionStorage.removeItem(CARRIED);
