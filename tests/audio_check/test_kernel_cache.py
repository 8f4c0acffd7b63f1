import os
import subprocess
import sys
from pathlib import Path

KERNEL = """
from audio_check.kernels import kernel
from parts import GAIN, offset

@kernel
def level(x):
    return GAIN * offset(x)

print(level(1), len(level.stats.cache_hits))
"""
PARTS = """
from audio_check.kernels import inlined
GAIN = {gain}

@inlined
def offset(x):
    return x + {offset}
"""


def test_an_upgrade_of_what_a_kernel_uses_outdates_its_cache(tmp_path):
    (tmp_path / "level.py").write_text(KERNEL)
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(**values):
        """The answer, and whether it came from the cache."""
        (tmp_path / "parts.py").write_text(PARTS.format(**values))
        return subprocess.check_output([sys.executable, "-B", tmp_path / "level.py"], env=env, text=True).split()

    assert run(gain=2, offset=1) == ["4", "0"]
    assert run(gain=2, offset=1) == ["4", "1"]
    assert run(gain=3, offset=1) == ["6", "0"]
    assert run(gain=3, offset=2) == ["9", "0"]
