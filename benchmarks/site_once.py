"""Builds the site from finished results, as a process that the other site benchmarks can time.

python -m benchmarks.site_once OUT DEST JOBS [BASE_URL]
"""

import sys
from pathlib import Path

import msgspec

from benchmarks.common import Usage, measure
from log_check.results import Results
from site_gen.build import build_site
from site_gen.settings import SiteSettings


def time_build(out: Path, dest: Path, jobs: int, *base_url: str) -> Usage:
    return measure(sys.executable, "-m", "benchmarks.site_once", out, dest, jobs, *base_url)


def count_files(site: Path, suffix: str) -> int:
    return sum(1 for _ in site.rglob(f"*{suffix}"))


def main(out: str, dest: str, jobs: str, base_url: str | None = None) -> None:
    results = msgspec.json.decode(Path(out, "results.json").read_bytes(), type=Results)
    settings = SiteSettings(base_url=base_url)
    build_site(results, Path(out, "reports"), settings, Path(out), Path(dest), jobs=int(jobs))


if __name__ == "__main__":
    main(*sys.argv[1:])
