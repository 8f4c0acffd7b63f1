// Buttons that put a part of the page on the clipboard.
import { phrase } from "./server.js";
import { showDone } from "./toast.js";

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-copies]");
  if (!button) return;
  const part = document.getElementById(button.dataset.copies);
  try {
    await navigator.clipboard.writeText(part.textContent);
    showDone({ says: phrase("copied", button) });
  } catch {
    getSelection().selectAllChildren(part); // the browser refused, and Ctrl-C is left to the judge
  }
});
