// The search by call. Its index is loaded when the field is first used.
(() => {
  const form = document.querySelector("form.search");
  if (!form) return;
  const input = form.querySelector("input");
  const box = form.querySelector(".suggestions");
  const MOST_SHOWN = 8; // what fits above a phone's keyboard

  const translator = (from, to) => (text) => [...text].map((letter) => to[from.indexOf(letter)] ?? letter).join("");
  // A call is often typed with the Russian keyboard layout left on, or with Cyrillic letters that look Latin.
  const fromLayout = translator("ЙЦУКЕНГШЩЗФЫВАПРОЛДЯЧСМИТЬ.", "QWERTYUIOPASDFGHJKLZXCVBNM/");
  const fromLookAlikes = translator("АВЕКМНОРСТХУØ", "ABEKMHOPCTXY0");
  const fold = (text) => text.trim().toUpperCase().replaceAll("Ё", "Е");

  let loading;
  const loadIndex = () =>
    (loading ??= new Promise((resolve) => {
      const script = Object.assign(document.createElement("script"), { src: `${form.dataset.home}search-index.js` });
      script.onload = () =>
        resolve(window.searchIndex.map(([address, calls, name, detail]) => ({ address, calls, name, detail, folded: fold(name) })));
      document.head.append(script);
    }));

  function find(stations, query) {
    const spellings = [...new Set([fromLookAlikes(query), fromLayout(query)])];
    const callMatches = (test) => (station) => station.calls.some((call) => spellings.some((typed) => test(call, typed)));
    const bestFirst = [
      (station) => spellings.includes(station.calls[0]),
      callMatches((call, typed) => call.startsWith(typed)),
      callMatches((call, typed) => call.includes(typed)),
      (station) => station.folded.includes(query),
    ];
    return [...new Set(bestFirst.flatMap((matches) => stations.filter(matches)))];
  }

  function suggestion({ address, calls, name, detail }) {
    const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
    const link = make("a", { href: form.dataset.home + address });
    link.append(
      make("span", { className: "call", textContent: calls[0] }),
      make("small", { textContent: detail }),
      make("small", { textContent: [name, ...calls.slice(1)].filter(Boolean).join(" · ") }),
    );
    const item = make("li");
    item.append(link);
    return item;
  }

  async function suggest() {
    const stations = await loadIndex();
    const query = fold(input.value);
    const found = query ? find(stations, query) : [];
    box.hidden = !query;
    box.querySelector("ul").replaceChildren(...found.slice(0, MOST_SHOWN).map(suggestion));
    box.querySelector("p").textContent = found.length ? `${form.dataset.found} ${found.length}` : form.dataset.none;
  }

  input.addEventListener("focus", suggest);
  input.addEventListener("input", suggest);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await suggest();
    box.querySelector("a")?.click();
  });
  form.addEventListener("keydown", (event) => {
    const stops = [input, ...box.querySelectorAll("a")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(document.activeElement) + step]?.focus();
    } else if (event.key === "Escape") {
      input.value = "";
      input.focus();
      box.hidden = true;
    }
  });
  for (const type of ["click", "focusin"]) {
    document.addEventListener(type, (event) => {
      if (!form.contains(event.target)) box.hidden = true;
    });
  }
})();
