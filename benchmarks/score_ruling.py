"""How long a judge waits in Chromium for the effect of a ruling in a large contest, beside the last release.

python -m benchmarks.score_ruling [--logs 1000] [--trials 5]
"""

import argparse
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.common import QSOJUDGE, print_table
from benchmarks.released import RELEASE, command_in, released_folder
from benchmarks.score_contest import write_contest
from benchmarks.workbench import workbench
from tests.site_gen.chromium import launch_chromium

_PATIENCE_MS = 300_000


def waits_s(browser: Browser, folder: Path, program: Sequence[str], trials: int) -> dict[str, list[float]]:
    """From the click until the changed scores show. The last kind changes what 200 partners' logs are checked by."""
    waits: dict[str, list[float]] = defaultdict(list)
    (folder / "decisions.toml").unlink(missing_ok=True)
    with workbench(browser, folder, program) as (page, contest):
        page.set_default_timeout(_PATIENCE_MS)
        for log in sorted((folder / "logs").iterdir())[-trials:]:
            page.goto(station := f"{contest}stations/{log.stem.upper()}")
            page.locator("#qsos tr:not(.uncounted) .row-link").first.click()
            waits["Strike a QSO"].append(click_to_effect_s(page, "Strike the QSO"))
            for name, action, key, value in (
                ("A penalty", "penalty", "percent", "10"),
                ("Move a log's clock", "shift-clock", "minutes", "60"),
            ):
                page.goto(station)
                page.get_by_label("A new ruling").select_option(action)
                page.locator(f"[name={key}]:visible").fill(value)
                waits[name].append(click_to_effect_s(page, "Save the ruling"))
    return waits


def click_to_effect_s(page: Page, button: str) -> float:
    page.locator("[name=reason]:visible").first.fill("A benchmark")
    started_s = time.perf_counter()
    page.get_by_role("button", name=button).click()
    page.wait_for_function("() => document.querySelector('#toast .effect .move')")
    return time.perf_counter() - started_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=1000)
    parser.add_argument("--trials", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder, chromium = Path(scratch), launch_chromium(playwright)
        print(f"{options.logs:,} logs, {write_contest(folder, options.logs):,} QSOs\n")
        now = waits_s(chromium, folder, QSOJUDGE, options.trials)
        then = waits_s(chromium, folder, command_in(released_folder()), 1)
    rows = [[name, *(f"{each:.2f}" for each in (median(its), max(its), *then[name]))] for name, its in now.items()]
    print_table(["Ruling", "Median, s", f"Worst of {options.trials}, s", f"{RELEASE}, once, s"], rows)


if __name__ == "__main__":
    main()
