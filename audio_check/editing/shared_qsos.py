"""The QSOs that two stations both recorded, and whether the two recordings hold the same transmissions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct

from audio_check.editing.alignment import align
from audio_check.editing.fingerprints import Fingerprint

_APART_MIN = 10  # between the two logs' times. The same two stations seldom meet twice on a band within it
_AGREEING_S = 3.0  # of matching overs. Two stations may send one short exchange at one speed, but not this much
_DELAYS_S = -0.25, 2.0  # there and back: nothing, give or take the measuring; and a remote station on a slow link
_REPEAT_S = 4.0  # two ways that are further apart have found an over and its repeat
_UNRELATED = 0.55  # a clear over of the same sending correlates better than this


class SharedQso(Struct, frozen=True):
    """`one` is of the station whose name sorts first."""

    one: Fingerprint
    other: Fingerprint
    offset_s: float | None  # the other's time less the one's, where the two agree
    disagrees: bool
    is_slight: bool = False  # one buffer that a recorder dropped in this QSO would explain the disagreement


def shared_qsos(tapes: Mapping[str, Sequence[Fingerprint]]) -> Iterator[tuple[tuple[str, str], SharedQso]]:
    """`tapes` are by station. The work grows with the QSOs, however many stations there are."""
    lines: dict[tuple[str, str, int, str], list[tuple[str, Fingerprint]]] = defaultdict(list)
    for station, its in tapes.items():
        for each in its:
            lines[each.qso.own_call, each.qso.call, each.qso.band, each.qso.mode].append((station, each))
    for (own_call, call, band, mode), ours in lines.items():
        theirs = lines.get((call, own_call, band, mode), ())
        for station, one in ours:
            near, twins = (_near(one, each) for each in (theirs, ours))
            if len(near) == len(twins) == 1 and station < near[0][0]:
                yield (station, near[0][0]), _compare(one, near[0][1])


def _near(one: Fingerprint, lines: Sequence[tuple[str, Fingerprint]]) -> list[tuple[str, Fingerprint]]:
    return [(station, each) for station, each in lines if abs(each.qso.minute - one.qso.minute) <= _APART_MIN]


def _compare(one: Fingerprint, other: Fingerprint) -> SharedQso:
    there, back = align(one.sound, other.sound), align(other.sound, one.sound)
    ways = ((there, 1, other), (back, -1, one))
    lags_s = [sign * each.lag_s for each, sign, _ in ways if each and each.shared_s >= _AGREEING_S]
    is_heard = bool(lags_s)
    if len(lags_s) == 2 and abs(lags_s[0] - lags_s[1]) > _REPEAT_S:
        lags_s = [sign * each.lag_s for each, sign, _ in ways if each and each.overs > 1][:1]
    is_late = len(lags_s) == 2 and not _DELAYS_S[0] < lags_s[0] - lags_s[1] < _DELAYS_S[1]
    is_displaced = any(each and each.is_displaced for each, _, _ in ways)
    unrelated = sum(bool(each and each.likeness < _UNRELATED and receiver.sound.is_clear) for each, _, receiver in ways)
    # A voice's envelope tells less than Morse does, so there both tapes must fail.
    is_unrelated = not is_heard and unrelated >= (1 if one.qso.mode == "CW" else 2)
    is_odd = is_late or is_displaced or is_unrelated
    # A keyer sends one over just the same in every QSO. Only the pause between two is this QSO's own.
    is_same = len(lags_s) == 2 or any(each and each.shared_s >= _AGREEING_S and each.overs > 1 for each, _, _ in ways)
    offset_s = sum(lags_s) / len(lags_s) if is_same and not is_odd else None
    return SharedQso(one, other, offset_s, is_odd and one.is_found and other.is_found, not is_unrelated)
