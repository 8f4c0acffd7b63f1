"""How the site's build and its search grow with the number of entrants, against a contest a tenth the size.

python -m benchmarks.site_scale [--logs 5000]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.common import QSOJUDGE, measure, print_table
from benchmarks.score_contest import write_contest
from benchmarks.site_once import count_files, time_build
from tests.site_gen.chromium import launch_chromium

PHONE_SLOWDOWN = 4  # Lighthouse's figure for a mid-range phone
TYPED_CALLS = 10

# Types each call a letter at a time, and times each letter until the suggestions are laid out.
TYPE_CALLS = """async (calls) => {
  const input = document.querySelector(".search input"), box = document.querySelector(".suggestions");
  const times = [];
  for (const call of calls) {
    for (let length = 1; length <= call.length; length++) {
      const changed = new Promise((go) => new MutationObserver(go).observe(box, { childList: true, subtree: true }));
      const started = performance.now();
      input.value = call.slice(0, length);
      input.dispatchEvent(new Event("input"));
      await changed;
      box.getBoundingClientRect();
      times.push(performance.now() - started);
    }
    if (box.querySelector(".call").textContent !== call) throw new Error(`${call} was not the first suggestion`);
  }
  return times;
}"""


def search_times_ms(site: Path) -> list[float]:
    """The first includes loading the index."""
    calls = sorted(path.stem for path in (site / "en/stations").iterdir())
    with sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page()
        page.goto((site / "en/index.html").as_uri())
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": PHONE_SLOWDOWN})
        return page.evaluate(TYPE_CALLS, calls[:: len(calls) // TYPED_CALLS])


def measure_contest(folder: Path, logs: int) -> tuple[list[object], list[object]]:
    """Its rows of the two tables."""
    contest, out, site = folder / "contest", folder / "out", folder / "site"
    qsos = write_contest(contest, logs)
    measure(*QSOJUDGE, "score", contest, "--out", out)
    usage = time_build(out, site, 2)
    size_mb = sum(path.stat().st_size for path in site.rglob("*") if path.is_file()) / 1e6
    sizes = [f"{count:,}" for count in (logs, qsos, count_files(site, ".pdf"), round(size_mb))]
    costs = [f"{usage.wall_s:.1f}", f"{usage.cpu_s:.1f}", f"{1000 * usage.cpu_s / logs:.0f}", f"{usage.peak_mb:.0f}"]
    first_ms, *later_ms = search_times_ms(site)
    index_kb = (site / "en/search-index.js").stat().st_size / 1e3
    search = [f"{value:,.0f}" for value in (logs, index_kb, first_ms, statistics.median(later_ms), max(later_ms))]
    return [*sizes, *costs], search


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=5000, help="the size of the larger simulated contest")
    logs = parser.parse_args().logs
    with tempfile.TemporaryDirectory() as folder:
        builds, searches = zip(*(measure_contest(Path(folder, str(n)), n) for n in (logs // 10, logs)), strict=True)
    costs = ["Wall, s", "CPU, s", "CPU an entrant, ms", "Largest process, MB"]
    print_table(["Entrants", "QSOs", "Certificates", "Site, MB", *costs], builds)
    print_table(["Entrants", "Index, kB", "First letter, ms", "Later letters, median, ms", "Slowest, ms"], searches)


if __name__ == "__main__":
    main()
