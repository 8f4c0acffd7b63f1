"""How long the site of a real contest takes to build, in two languages and with every certificate.

python -m benchmarks.site_build
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import QSOJUDGE, SHARED_DATA, measure, print_table
from benchmarks.site_once import count_files, time_build

NRAU = SHARED_DATA / "nrau-baltic-2022-cw"

# The least that certificates can cost: as many PDFs of one plain line each, and no pages.
BASELINE = """
import sys, typst
compiler = typst.Compiler(font_paths=typst.Fonts(include_system_fonts=False))
for number in range(int(sys.argv[1])):
    compiler.compile(f"Диплом {number}".encode())
"""


def main() -> None:
    if not NRAU.is_dir():
        sys.exit(f"This benchmark needs the real logs in {NRAU}")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        out, site = scratch / "out", scratch / "site"
        measure(*QSOJUDGE, "score", NRAU, "--out", out)
        usages = {
            "The site, two processes": time_build(out, site, 2),
            "The site, one process": time_build(out, scratch / "alone", 1),
            "The site with QR codes, two processes": time_build(out, scratch / "qr", 2, "https://example.org/nrau/"),
            "`qsojudge site`, with the judges' folder": measure(*QSOJUDGE, "site", NRAU, "--out", out, "--jobs", 2),
            "Baseline: as many one-line PDFs": measure(sys.executable, "-c", BASELINE, count_files(site, ".pdf")),
        }
        print(f"{count_files(site, '.html')} pages and {count_files(site, '.pdf')} certificates.\n")
    rows = [[name, f"{use.wall_s:.1f}", f"{use.cpu_s:.1f}", f"{use.peak_mb:.0f}"] for name, use in usages.items()]
    print_table(["Build", "Wall, s", "CPU, s", "Largest process, MB"], rows)


if __name__ == "__main__":
    main()
