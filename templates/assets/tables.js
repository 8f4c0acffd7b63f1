// Sorting and filtering. The tables are complete without them.
(() => {
  const collator = new Intl.Collator(document.documentElement.lang);

  function sortKey(cell) {
    const text = cell.dataset.value ?? cell.textContent.trim();
    const digits = text.replace(/[\s,]/g, "").match(/^(\d+(?:\.\d+)?)(?:\+\d+)?$/);
    return digits ? Number(digits[1]) : text;
  }

  const compare = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));

  function sortBy(table, heading) {
    const first = heading.dataset.first ?? (heading.classList.contains("num") ? "descending" : "ascending");
    const order = { ascending: "descending", descending: "ascending" }[heading.getAttribute("aria-sort")] ?? first;
    table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order);
    const body = table.tBodies[0];
    const keyed = [...body.rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
    keyed.sort(([a], [b]) => (order === "ascending" ? compare(a, b) : compare(b, a)));
    body.replaceChildren(); // emptied at once, or the browser takes the rows out one by one
    for (const [, row] of keyed) body.append(row);
  }

  for (const heading of document.querySelectorAll("table[data-sortable] > thead th")) {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    button.append(...heading.childNodes);
    button.addEventListener("click", () => sortBy(heading.closest("table"), heading));
    heading.append(button);
  }

  for (const input of document.querySelectorAll("input[data-filters]")) {
    const status = input.nextElementSibling;
    const text = (row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
    let rows;
    input.hidden = false;
    input.addEventListener("input", () => {
      rows ??= [...document.getElementById(input.dataset.filters).querySelectorAll("tbody > tr")].map((row) => [row, text(row)]);
      const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
      for (const [row, content] of rows) row.toggleAttribute("hidden", !words.every((word) => content.includes(word)));
      status.textContent = words.length ? `${status.dataset.shown} ${rows.filter(([row]) => !row.hidden).length}` : "";
    });
  }
})();
