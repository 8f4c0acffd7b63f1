"""The model's inputs that only phone has. Clarity is the mean probability of the words."""

from audio_check.decision import features
from audio_check.decision.features import Against, For, Mode, Neutral


class PhoneContactFeatures(features.ContactFeatures, frozen=True, kw_only=True):
    exchange: Neutral = 0.0  # the evidence for the best of the log's sent exchanges
    numbers: Neutral = 0.0  # said outside any call
    letters: Neutral = 0.0  # said outside the exchange
    log_length: Neutral = 0.0
    log_since_last: Neutral = 0.0  # from the contact before


class PhoneSaid(features.SaidFeatures, frozen=True, kw_only=True):
    named_lacks_words: For = 0.0  # the call that it addressed is the claimed one with words lost
    named_has_extra_words: For = 0.0


class PhoneHeard(features.HeardFeatures, frozen=True, kw_only=True):
    words: Neutral = 0.0  # received before the exchange
    sides: Neutral = 0.0  # of the exchange, on which it speaks
    call_stray_letters: Against = 0.0  # clear letters that the claimed call does not explain
    after_stray_letters: Against = 0.0
    numbers: Neutral = 0.0  # where its exchange should be


class PhoneRival(features.RivalFeatures, frozen=True, kw_only=True):
    evidence: Against = 0.0
    least_word: Against = 0.0  # the probability of its least clear word
    is_logged: Neutral = 0.0


# A letter is misread so often that a call which is logged one letter off would otherwise pass nearly half the time.
PHONE = Mode("phone", PhoneContactFeatures, PhoneSaid, PhoneHeard, PhoneRival, found_without_call=0.98)
