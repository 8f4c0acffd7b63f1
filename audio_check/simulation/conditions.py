"""Everything that the CW simulator can vary. The defaults are a well-kept station on a fair night."""

from typing import Literal

from msgspec import Struct

Absence = Literal["never-made", "heard-not-worked", "called-in-vain", "other-station-worked", "one-letter-off"]
"""What is on the recording in place of a QSO that the log claims."""


class Conditions(Struct, frozen=True, kw_only=True):
    # The recorder.
    # "two-radios": a radio a channel; "centred": the same, with the sidetone on both; "split": receivers on the left
    # and the sidetone on the right; "mono": everything on one channel.
    layout: Literal["two-radios", "centred", "split", "mono"] = "two-radios"
    rate_hz: int = 8000
    lead_s: float = 40.0  # recorded before the first logged minute
    drift_ppm: float = 0.0
    overdrive_db: float = 0.0  # gain into the clipper
    # The station.
    own_wpm: float = 32.0
    own_hand: float = 0.0  # unevenness of the keying, as a share of a dit: 0.1 is a good hand and 0.2 a poor one
    sidetone_hz: float = 620.0
    sidetone_db: float = 22.0  # over the noise in 500 Hz
    muting: Literal["message", "break-in", "none"] = "message"  # when the receiver is silenced
    mute_tail_s: float = 0.1
    passband_hz: float = 600.0
    agc: bool = False
    word_gap_dits: float = 7.0
    search_share: float = 0.35  # of the time spent answering CQs rather than calling them
    interleaved: bool = False  # a QSO on one radio may begin before that on the other has ended
    # The band.
    snr_db: tuple[float, float] = (8.0, 26.0)  # of the correspondents, in 500 Hz
    wpm: tuple[float, float] = (24.0, 38.0)
    pitch_spread_hz: float = 150.0  # either side of the sidetone
    hand_share: float = 0.1
    fading_db: float = 4.0  # the depth of the troughs, at most
    crashes_a_minute: float = 3.0
    neighbours_a_minute: float = 2.0  # messages of stations on nearby frequencies
    pile_up_share: float = 0.2  # of the CQs that several stations answer
    repeat_share: float = 0.1  # of the QSOs with a repeat, and as many again with a corrected call
    absences: tuple[Absence, ...] = ("never-made", "heard-not-worked", "other-station-worked")
