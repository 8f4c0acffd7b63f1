import importlib.util

import numpy as np
import pytest

SOURCE = """
from audio_check.kernels import kernel

@kernel
def double(values):
    for place in range(len(values)):
        values[place] *= 2
"""


def run_afresh(path):
    """As a new process would. Returns the result, and whether it came from the compiler's cache."""
    spec = importlib.util.spec_from_file_location("doubling", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.double(values := np.arange(3))
    return values.tolist(), bool(module.double.stats.cache_hits)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [b"", b"\x80\x05not a pickle"])
def test_a_damaged_compiler_cache_is_rebuilt(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.syspath_prepend(tmp_path)
    (path := tmp_path / "doubling.py").write_text(SOURCE, encoding="utf-8")
    run_afresh(path)
    (cached,) = tmp_path.rglob(f"*.{suffix}")
    cached.write_bytes(damage)
    assert [run_afresh(path), run_afresh(path)] == [([0, 2, 4], False), ([0, 2, 4], True)]
