// The front page of a judge's share: what has been decided on each station, and one file with all of it.
(() => {
  const byId = (id) => document.getElementById(id);
  const page = byId("share");
  const tell = (name, more) => (byId("message").textContent = `${page.getAttribute(`data-says-${name}`)} ${more}`);
  const stations = [...page.querySelectorAll("[data-entry]")];
  const partsOf = ({ dataset }) => ["", "log"].map((part) => new Rulings(page, dataset.entry, part));

  function show() {
    let total = 0;
    for (const station of stations) {
      const count = partsOf(station).flatMap((rulings) => rulings.exportable()).length;
      station.querySelector("[data-count]").textContent = count;
      total += count;
    }
    byId("unexported").textContent = total;
    byId("export").disabled = !total;
  }

  byId("export").addEventListener("click", () => {
    const unreasoned = stations.filter((station) => partsOf(station).some((each) => !each.areReasoned(each.exportable())));
    if (unreasoned.length) return tell("unreasoned", unreasoned.map(({ dataset }) => dataset.entry).join(", "));
    const blocks = stations.flatMap(partsOf).flatMap((rulings) => rulings.take(rulings.exportable()));
    tell("exported", Rulings.download(blocks, page.dataset.judge));
  });

  for (const type of ["pageshow", "storage"]) window.addEventListener(type, show);
  page.classList.add("live");
  show();
})();
