"""A picture of a stretch of sound, drawn while the judge waits."""

import io

import numpy as np
from PIL import Image, ImageOps

from audio_check.recording import Samples
from audio_check.spectrogram import levels_db
from qsojudge.workbench.player.streams import RATE_HZ

_WIDTH = 2000  # columns: about one for each dot of a laptop's screen
_RANGE_DB = 48.0


def draw(samples: Samples, top_hz: int) -> bytes:
    """A PNG with the channels one above another, on one scale. Time spans its width exactly, and 0 Hz is below."""
    centres = ((np.arange(_WIDTH) + 0.5) * samples.shape[1] / _WIDTH).astype(int)
    shades = (255 * (1 + levels_db(samples, centres, top_hz, RATE_HZ) / _RANGE_DB).clip(0, 1)).astype(np.uint8)
    grey = Image.fromarray(np.vstack(list(shades)))
    png = io.BytesIO()
    ImageOps.colorize(grey, "#080c24", "#fff082", "#286e96", midpoint=130).save(png, "PNG", compress_level=1)
    return png.getvalue()
