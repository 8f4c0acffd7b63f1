// The root page is in the site's first language. A visitor who prefers another of its languages is taken to that one.
(() => {
  const links = [...document.querySelectorAll(".languages a")];
  const base = (tag) => tag.split("-")[0];
  for (const wanted of navigator.languages.map(base)) {
    if (wanted === base(document.documentElement.lang)) return;
    const link = links.find((other) => base(other.hreflang) === wanted);
    if (link) return location.replace(link.href);
  }
})();
