import shutil

import numpy as np
import pytest

from audio_check.recording import RATE_HZ
from audio_check.simulation.voices.synthesis import Voice, speak

pytestmark = pytest.mark.usefixtures("synthesiser")


@pytest.mark.parametrize(
    ("program", "voice", "text"),
    [
        (None, Voice("espeak-ng", "en+klatt"), "uniform alfa three"),  # Piper stands in
        ("espeak-ng", Voice("espeak-ng", "ru+f2", "ru"), "Ульяна Анна три"),
        ("flite", Voice("flite", "slt"), "uniform alfa three"),
    ],
)
def test_a_phrase_sounds_the_same_whatever_was_said_before(program, voice, text):
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    first, _, again = (speak.__wrapped__(voice, each) for each in (text, "one", text))
    assert 0.7 < len(first) / RATE_HZ < 2.5 and np.array_equal(first, again)
