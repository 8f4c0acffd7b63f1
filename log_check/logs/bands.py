"""The frequency and mode columns."""

import re
from functools import lru_cache

from log_check.calls import to_latin
from log_check.problems import Text, tr

BANDS_KHZ = {
    160: (1800, 2000),
    80: (3500, 4000),
    40: (7000, 7300),
    30: (10100, 10150),
    20: (14000, 14350),
    17: (18068, 18168),
    15: (21000, 21450),
    12: (24890, 24990),
    10: (28000, 29700),
    6: (50000, 54000),
    4: (69_900, 70_500),
    2: (144_000, 148_000),
    222: (222_000, 225_000),
    432: (420_000, 450_000),
    902: (902_000, 928_000),
    1296: (1_240_000, 1_300_000),
    2320: (2_300_000, 2_450_000),
    3400: (3_300_000, 3_500_000),
    5760: (5_650_000, 5_925_000),
    10368: (10_000_000, 10_500_000),
    24048: (24_000_000, 24_250_000),
    47088: (47_000_000, 47_200_000),
    76032: (75_500_000, 81_500_000),
}
"""A band goes by its wavelength in metres down to 2 m, and then by its frequency in MHz."""
_LONGEST_M, _GIGAHERTZ = 160, 1_000_000
_TOP_OF_HF_KHZ = 30_000
_DESIGNATORS = {
    "70": 4,
    "70000": 4,
    "145": 2,
    "435": 432,
    "70CM": 432,
    "23CM": 1296,
    "1.2G": 1296,
    "1.3G": 1296,
    "2.3G": 2320,
    "3.4G": 3400,
    "5.7G": 5760,
    "10G": 10368,
    "24G": 24048,
    "47G": 47088,
    "75G": 76032,
    "76G": 76032,
}
MODES = {
    spelling: mode
    for mode, spellings in {
        "CW": "CW A1A",
        "PH": "PH SSB USB LSB PHONE FONE AM J3E",
        "FM": "FM",
        "RY": "RY RTTY",
        "DG": "DG DIGI PSK FT8 FT4",
    }.items()
    for spelling in spellings.split()
}
RIG_MODES = {
    to_latin(spelling): mode
    for mode, spellings in {
        "CW": "CW-U CW-L CW-R CW-N CWU CWL CWR CWN CW-USB CW-LSB CW-REV CW_R UCW LCW A1 ТЛГ",
        "PH": "SSB-U SSB-L SSB-USB SSB-LSB USB-N LSB-N AM-N SB A3J VOICE ТЛФ",
        "FM": "FM-N FMN NFM WFM F3E",
        "RY": "RTTY-R RTTYR RTTY-U RTTY-L FSK FSK-R AFSK F1B",
        "DG": "DATA DATA-U DATA-L USB-D LSB-D DIGU DIGL PKT PKTUSB PKTLSB PSK31 PSK63 BPSK MFSK",
    }.items()
    for spelling in spellings.split()
}
"""What transceivers call the modes, and some loggers copy."""

_FREQUENCY = re.compile(r"(\d{1,9}(?:[.,]\d{1,6})?)(M|[KM]HZ|[KM]ГЦ)?", re.ASCII)


def band_name(band: int) -> Text:
    return tr("%(number)s m", number=band) if band <= _LONGEST_M else tr("%(number)s MHz", number=band)


def is_above_hf(band: int) -> bool:
    return bool(band) and BANDS_KHZ[band][0] > _TOP_OF_HF_KHZ


@lru_cache(maxsize=8192)
def parse_frequency(word: str) -> tuple[float | None, int] | None:
    """The frequency in kHz and the band, from kHz, MHz, Hz or metres. A band's lower edge names the band only."""
    if word in _DESIGNATORS:
        return None, _DESIGNATORS[word]
    match = _FREQUENCY.fullmatch(word)
    if not match:
        return None
    number = float(match[1].replace(",", "."))
    if match[2] in (None, "M") and number in BANDS_KHZ:
        return None, int(number)
    readings = [
        (khz, band)
        for khz in (number, round(number * 1000, 3), number / 1000)
        for band, (low, high) in BANDS_KHZ.items()
        # 3450 is a slip on 80 m, and 1250 a time: four digits are no MHz unless they say so or have a fraction.
        if low <= khz <= high and (khz < _GIGAHERTZ or khz == number or match[2] or not number.is_integer())
    ]
    if readings:
        khz, band = min(readings, key=lambda reading: reading[0])
        return (None if khz == BANDS_KHZ[band][0] else khz), band
    return (number, 0) if number else None
