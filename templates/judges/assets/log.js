// A station's checked log in a judge's share: a ruling on any QSO, and one on the entry.
(() => {
  const byId = (id) => document.getElementById(id);
  const page = byId("log");
  const tell = (name, more = "") => (byId("message").textContent = `${page.getAttribute(`data-says-${name}`)} ${more}`);
  const rulings = new Rulings(page, page.dataset.entry, "log");
  const controls = (item) => [item.querySelector("select"), item.querySelector(".grounds"), item.querySelector(".percent input")];

  function show(item) {
    const choice = rulings.get(item.dataset.key)?.choice;
    item.classList.toggle("decided", Boolean(choice));
    item.classList.toggle("penalty", choice === "penalty");
  }

  function showCount() {
    byId("unexported").textContent = rulings.exportable().filter((key) => !rulings.get(key).exported).length;
    byId("export").disabled = !rulings.exportable().length;
    if (!rulings.saved) tell("unsaved");
  }

  page.addEventListener("input", ({ target }) => {
    const item = target.closest("[data-key]");
    if (!item) return void page.querySelector("table").classList.toggle("only-lost", target.checked);
    const [select, grounds, percent] = controls(item);
    const share = select.value === "penalty" ? { percent: Number(percent.value) } : {};
    rulings.set(item.dataset.key, select.value ? { choice: select.value, reason: grounds.value, ...share } : undefined);
    show(item);
    showCount();
  });

  byId("export").addEventListener("click", () => {
    const faulty = page.querySelector(".decided .grounds:invalid, .penalty .percent :invalid");
    if (faulty || !rulings.areReasoned(rulings.exportable())) return faulty ? faulty.reportValidity() : tell("unreasoned");
    tell("exported", rulings.export(rulings.exportable()));
    showCount();
  });

  for (const item of page.querySelectorAll("[data-key]")) {
    const decision = rulings.get(item.dataset.key);
    if (!decision) continue;
    const [select, grounds, percent] = controls(item);
    [select.value, grounds.value] = [decision.choice, decision.reason];
    if (decision.percent) percent.value = decision.percent;
    show(item);
  }
  page.classList.add("live");
  showCount();
})();
