// Talking to the workbench.

export const phrase = (name, holder = document.body) => holder.getAttribute(`data-says-${name}`);

// The workbench would not do it, or could not be reached. `causes` are in the judge's language.
export class Refusal extends Error {
  constructor({ causes, rows = [] }) {
    super(causes.join(" "));
    Object.assign(this, { causes, rows });
  }
}

export async function ask(address, options = {}) {
  const response = await fetch(address, { headers: { Accept: "application/json" }, ...options }).catch((failure) => {
    if (failure.name === "AbortError") throw failure;
  });
  // A workbench that was started anew has another key, and refuses this page.
  const isGone = !response || response.status === 403;
  document.getElementById("alarm").textContent = isGone ? phrase("unreachable") : "";
  if (isGone) throw new Refusal({ causes: [phrase("unreachable")] });
  if (!response.ok) throw new Refusal(await response.json().catch(() => ({ causes: [response.statusText] })));
  return response;
}

export async function post(address, body) {
  return (await ask(address, { method: "POST", body })).json();
}

// A page that tells of a failure is a page too.
export async function fetchPage(address, headers = {}) {
  const response = await fetch(address, { headers: { Accept: "text/html", ...headers } });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return Object.assign(page, { address: response.url });
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
