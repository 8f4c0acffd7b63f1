"""Everything that the simulator can vary. The defaults are a well-kept station on a fair night."""

from pathlib import Path
from typing import Literal

from msgspec import Struct

from audio_check.simulation.voices.synthesis import Voice

Absence = Literal["never-made", "heard-not-worked", "called-in-vain", "other-station-worked", "one-letter-off"]
"""What is on the recording in place of a QSO that the log claims."""

Layout = Literal["two-radios", "centred", "split", "mono"]
Muting = Literal["message", "break-in", "none"]


class Phone(Struct, frozen=True, kw_only=True):
    """What only phone QSOs have. Levels are over the noise in the width of an SSB filter."""

    languages: tuple[str, ...] = ("en",)  # the station speaks the first
    speakers: tuple[Path, ...] = ()  # folders of recorded words; the other voices are synthetic
    synthesisers: tuple[Voice, ...] = ()  # by default those that are installed
    recorded_share: float = 1.0  # of the station's own voices, where there are speakers of its language
    own_voice: Voice | None = None  # by default one that is natural
    crew: int = 1  # operators, who take turns
    has_keyer: bool = False
    own_speed: float = 1.0
    own_db: float = 15.0
    shack_db: float = -45.0  # what the microphone hears beside the voice, against it
    is_filtered: bool = True  # the own voice is heard as it is transmitted, not straight from the microphone
    snr_db: tuple[float, float] = (10.0, 25.0)  # of the correspondents
    mistuning_hz: float = 25.0
    passband_hz: tuple[float, float] = (250.0, 2750.0)
    gain_db: float = 0.0  # ahead of the AGC: with much, the noise comes out as loud as any voice


class Conditions(Struct, frozen=True, kw_only=True):
    # The recorder.
    # "two-radios": a radio a channel; "centred": the same, with the sidetone on both; "split": receivers on the left
    # and the sidetone on the right; "mono": everything on one channel.
    layout: Layout = "two-radios"
    rate_hz: int = 8000
    lead_s: float = 40.0  # recorded before the first logged minute
    drift_ppm: float = 0.0
    overdrive_db: float = 0.0  # gain into the clipper
    crosstalk_db: float = 120.0  # how much weaker each channel is in the other
    echo_s: float = 0.0  # the reverberation time of the room, for a microphone on the desk
    echo_db: float = -6.0  # the energy of the echo against the direct sound
    reflections: int = 0  # off the desk and the nearest walls, within 30 ms. They take half of the echo's energy
    header_error: float = 0.0  # the share by which a WAV's header overstates its sample rate
    hum_db: float = -100.0  # of the mains, over the noise in 500 Hz
    dropped_buffers_an_hour: float = 0.0
    receiver_changes_an_hour: float = 0.0  # of the antenna, or of the filter
    # The station.
    log_step_min: int = 1  # a paper log gives the time to five minutes
    clipped_s: float = 0.0  # of the sidetone at the start of each message, while the transmitter switches over
    own_wpm: float = 32.0
    own_hand: float = 0.0  # unevenness of the keying, as a share of a dit: 0.1 is a good hand and 0.2 a poor one
    sidetone_hz: float = 620.0
    sidetone_db: float = 22.0  # over the noise in 500 Hz
    sidetone_harmonics: float = 0.0  # 1 is a square wave
    sidetone_apart_hz: float = 0.0  # between the two radios
    adjust_share: float = 0.0  # of the QSOs after which the operator changes the sidetone's pitch, level or speed
    dropout_share: float = 0.0  # of the station's messages that leave no sidetone, as a second key may
    muting: Muting = "message"  # when the receiver is silenced
    mute_lead_s: float = 0.012  # negative when the first mark begins over an open receiver
    mute_tail_s: float = 0.1
    mute_db: float = 40.0
    passband_hz: float = 600.0
    agc: bool = False
    agc_db_a_s: float = 150.0  # how fast the gain comes back
    word_gap_dits: float = 7.0
    search_share: float = 0.35  # of the time spent answering CQs rather than calling them
    interleaved: bool = False  # a QSO on one radio may begin before that on the other has ended
    hurries: bool = True  # keeps to the log's minutes by dropping flourishes; otherwise the QSOs may run late
    pause_s: tuple[float, float] = (0.15, 0.7)  # between turns
    # Habits. Each is a share of the occasions for it.
    idle_share: float = 0.0  # spare time is spent on CQs, or on tuning past stations and calling some in vain
    unsigned_share: float = 0.0  # a running station ends a QSO without its call
    miscopy_share: float = 0.0  # the correspondent has the station's call wrong at first
    lost_share: float = 0.0  # the correspondent works somebody else first
    tuning_share: float = 0.0  # the dial moves while the correspondent sends
    impatient_share: float = 0.0  # the operator tunes away while the correspondent is still giving thanks
    chatty_share: float = 0.0  # a message is worded in one of the less common ways
    slip_share: float = 0.0  # the log differs from the air in a way that leaves the QSO real
    miscall_share: float = 0.0  # a running station sends a call wrongly, never corrects it, and logs it rightly
    # The band.
    snr_db: tuple[float, float] = (8.0, 26.0)  # of the correspondents, in 500 Hz
    wpm: tuple[float, float] = (24.0, 38.0)
    pitch_spread_hz: float = 150.0  # either side of the sidetone
    hand_share: float = 0.1
    fading_db: float = 4.0  # the depth of the troughs, at most
    scatter: float = 0.0  # the most of a signal's power that fades at random: 1 is Rayleigh fading
    inaudible_share: float = 0.0  # of the correspondents, whom the operator hears and the recorder does not
    flutter_share: float = 0.0  # of the stations, whose signals come over the pole
    carriers_a_minute: float = 0.0
    busy_neighbours: float = 0.0  # running stations inside the filter, on average
    backdrop: tuple[Path, ...] = ()  # recordings of noise or speech to mix in
    backdrop_db: float = 0.0  # against the simulated noise
    crashes_a_minute: float = 3.0
    neighbours_a_minute: float = 2.0  # messages of stations on nearby frequencies
    pile_up_share: float = 0.2  # of the CQs that several stations answer
    repeat_share: float = 0.1  # of the QSOs with a repeat, and as many again with a corrected call
    absences: tuple[Absence, ...] = ("never-made", "heard-not-worked", "other-station-worked")
    phone: Phone = Phone()
