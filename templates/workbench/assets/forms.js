// Every form is sent from here, so that a refusal leaves what was typed in place.
import { advance, visit } from "./desk.js";
import { refresh } from "./live.js";
import { Refusal, phrase, post } from "./server.js";
import { carry, fillWithEffect, showDone, showRefusal } from "./toast.js";

// A field named "action" hides the form's own property of that name.
const addressOf = (form) => form.getAttribute("action");

function showChoice(select) {
  for (const part of select.form.querySelectorAll("[data-choice]")) {
    part.hidden = part.disabled = part.dataset.choice !== select.value;
  }
}

async function send(form, submitter) {
  form.dispatchEvent(new Event("sending"));
  const fields = new FormData(form, submitter);
  if (form.dataset.shown) fields.set("shown", form.dataset.shown);
  delete form.dataset.shown;
  const answer = await post(addressOf(form), form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields));
  delete form.dataset.edited;
  if (answer.go) {
    carry(answer.says);
    return location.assign(answer.go);
  }
  if ("clears" in form.dataset) form.reset();
  form.querySelectorAll("[data-chooses]").forEach(showChoice);
  showDone(answer, "advances" in form.dataset ? location.href : "");
  const hasMoved = "advances" in form.dataset ? await advance() : await visit(form.dataset.returns);
  if (!hasMoved) await refresh();
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post") return;
  event.preventDefault();
  if (form.ariaBusy) return; // a double click must not make two rulings
  const { reason } = form.elements;
  if (event.submitter?.matches("[data-needs-reason]") && !reason.value.trim()) {
    reason.required = true;
    reason.reportValidity();
    return void (reason.required = false);
  }
  form.ariaBusy = "true";
  try {
    await send(form, event.submitter);
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    showRefusal(refusal);
    form.dispatchEvent(new CustomEvent("refused", { detail: refusal }));
    await refresh();
  } finally {
    form.ariaBusy = null;
  }
});

// The second click of a double one may land on another button that has just been drawn in the place of the first.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("form[method=post] button:not([type=button])")) event.preventDefault();
});

function filterRows(input) {
  const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const body of document.getElementById(input.dataset.filters)?.tBodies ?? []) {
    const heading = body.querySelector(".group");
    for (const row of body.rows) {
      const text = words.length ? [...row.cells, heading].map((cell) => cell?.textContent).join(" ").toLowerCase() : "";
      row.hidden = !words.every((word) => text.includes(word));
    }
    if (heading) heading.hidden = !body.querySelector("tr:not(.group, [hidden])");
  }
}

document.addEventListener("input", ({ target }) => {
  target.closest("[data-guarded]")?.setAttribute("data-edited", "");
  // A ruling answers the rulings that were in view when it was begun, though the page may draw newer ones meanwhile.
  if (target.form?.elements.shown) target.form.dataset.shown ??= target.form.elements.shown.value;
  if (target.matches("[data-checks-all]")) {
    for (const box of target.closest("fieldset").querySelectorAll("[name]")) box.checked = target.checked;
  }
  if (target.matches("[data-chooses]")) showChoice(target);
  if (target.matches("[data-filters]")) filterRows(target);
  if (target.matches("[data-max-bytes]")) {
    target.setCustomValidity(target.files[0]?.size > target.dataset.maxBytes ? phrase("large", target) : "");
  }
});
document.querySelectorAll("[data-chooses]").forEach(showChoice); // one may have been made before this script came
document.addEventListener("redrawn", () => document.querySelectorAll("[data-filters]").forEach(filterRows));

document.addEventListener("click", ({ target }) => {
  const { adds, to } = target.closest("[data-adds]")?.dataset ?? {};
  if (!adds) return;
  const list = document.getElementById(to);
  list.insertAdjacentHTML("beforeend", document.getElementById(adds).innerHTML.replaceAll("NUMBER", list.children.length));
  list.lastElementChild.querySelector("input").focus();
});

// "toggle" does not bubble.
document.addEventListener("toggle", ({ target }) => {
  if (target.open && target.dataset.fetch) fillWithEffect(target.lastElementChild, target.dataset.fetch);
}, true);

window.addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-edited]")) event.preventDefault();
});
