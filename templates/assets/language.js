// The root page is in the site's first language. A visitor who does not read that one is taken to one that they do.
(() => {
  const read = navigator.languages.map((tag) => tag.split("-")[0]);
  const reads = (code) => read.includes(code.split("-")[0]);
  if (reads(document.documentElement.lang)) return;
  const link = [...document.querySelectorAll(".languages a")].find((other) => reads(other.hreflang));
  if (link) location.replace(link.href);
})();
