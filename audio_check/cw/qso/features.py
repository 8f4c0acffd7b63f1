"""The model's inputs that only CW has. Clarity is in decibels."""

from audio_check.decision import features
from audio_check.decision.features import Against, For, Mode, Neutral


class CwContactFeatures(features.ContactFeatures, frozen=True, kw_only=True):
    has_report: Neutral = 0.0
    has_number: Neutral = 0.0
    length_s: Neutral = 0.0
    is_addressed: Neutral = 0.0  # it begins with a whole call
    is_wiped: Neutral = 0.0  # its serial goes to the next caller as well
    since_last_s: Neutral = 0.0  # from the contact before


class CwSaid(features.SaidFeatures, frozen=True, kw_only=True):
    named_is_spoiled: For = 0.0  # the call that it addressed differs only at its very start
    is_run_into: For = 0.0  # and a caller was still sending there


class CwHeard(features.HeardFeatures, frozen=True, kw_only=True):
    is_there: Neutral = 0.0
    turn_taking: Neutral = 0.0  # how well it alternates with the station
    turn_lead: Neutral = 0.0  # over the next best voice; negative if that is better
    call_loose_deficit: Against = 0.0
    after_loose_deficit: Against = 0.0
    cut_letters: For = 0.0  # the share of the call that was read where it is cut off
    exchange_clarity: Neutral = 0.0
    # Where the station sent another call: by how much the voice's own signing fits that one better, or worse.
    echo: Against = 0.0
    denial: For = 0.0
    # What it sent that could be a call, before the station's call and after the exchange, and how badly this one fits.
    signing_s: Neutral = 0.0
    signing_clarity: Neutral = 0.0
    after_signing_s: Neutral = 0.0
    call_misfit: Against = 0.0
    call_length: Neutral = 0.0  # in nats: a short call is often there by chance
    exchange_loose: For = 0.0
    exchange_edits: Against = 0.0  # between the logged fields and those that were read
    exchange_numbers: Neutral = 0.0  # that were read


class CwRival(features.RivalFeatures, frozen=True, kw_only=True):
    clarity: Against = 0.0
    turns: Against = 0.0  # in which it fits better than the claimed call
    is_other_voice: Neutral = 0.0


CW = Mode("cw", CwContactFeatures, CwSaid, CwHeard, CwRival)
