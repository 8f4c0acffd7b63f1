"""A verdict with its place on the recording and what was heard there."""

from collections.abc import Sequence

from msgspec.structs import replace

from audio_check.decision.observations import Observations, Pairing
from audio_check.outcome import unplaced
from log_check.audio_records import AudioQso, AudioVerdict, HeardTurn
from log_check.problems import Text
from log_check.records import Qso

_MAX_HEARD = 400  # letters
_SUREST = 0.999  # the calibration can be measured no further


def at_contact(pairing: Pairing, verdict: AudioVerdict, reason: Text, chance: float, of: Qso | None = None) -> AudioQso:
    """`of` is another claim that is shown beside this pairing."""
    dialogue, qso = pairing.dialogue(), of or pairing.qso
    result = _with_turns(qso, verdict, reason, chance, pairing.contact.file, dialogue.turns)
    result = replace(result, start_s=dialogue.turns[0].start_s, end_s=max(turn.end_s for turn in dialogue.turns))
    if of:
        return replace(result, heard_call=pairing.qso.call * (pairing.qso.call != of.call))
    other_call = "" if verdict == "found" else pairing.facts.other_call
    return replace(result, heard_call=other_call, heard_sent=dialogue.sent, heard_received=dialogue.received)


def in_stretch(
    qso: Qso,
    observed: Observations,
    at: tuple[str, float, float],
    verdict: AudioVerdict,
    reason: Text,
    chance: float | None,
) -> AudioQso:
    """`chance` is None where the recording cannot tell."""
    file, start_s, end_s = at
    result = _with_turns(qso, verdict, reason, chance, file, observed.turns(qso, file, start_s, end_s))
    return replace(result, start_s=round(start_s, 1), end_s=round(end_s, 1))


def _with_turns(
    qso: Qso, verdict: AudioVerdict, reason: Text, chance: float | None, file: str, turns: Sequence[HeardTurn]
) -> AudioQso:
    """In `heard`, what the station sent stands in square brackets."""
    text = " ".join(f"[{turn.text}]" if turn.own else turn.text for turn in turns)
    return replace(
        unplaced(qso, verdict, reason),
        confidence=0.0 if chance is None else round(min(max(chance, 1 - _SUREST), _SUREST), 3),
        file=file,
        channel=next((turn.channel for turn in sorted(turns, key=lambda turn: turn.own)), None),
        heard=text if len(text) <= _MAX_HEARD else text[: _MAX_HEARD - 1] + "…",
        turns=tuple(turns),
    )
