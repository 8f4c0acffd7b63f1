"""Who owes a recording, and what the rules ask of it."""

from collections.abc import Iterator

from log_check.problems import Text, mark, tr
from log_check.rules import Rules
from qsojudge.rules_text.clauses import Words, clauses, sentence
from qsojudge.rules_text.who import whom

_OWING: dict[str, Words] = {
    "owed_places": mark("those in places 1 to %(value)s"),
    "owed_with_awards": mark("those who win an award for a place"),
    "owed_from_rank": mark("those who achieve the rank %(value)s or a higher one"),
}
_TERMS: dict[str, Words] = {
    "formats": lambda formats: tr("formats: %(formats)s", formats=", ".join(formats).upper()),
    "stereo": {
        "always": mark("the recording must be in stereo"),
        "with-two-radios": mark("with two radios the recording must be in stereo"),
    },
    "correspondent_required": mark("both sides of each QSO must be heard"),
    "full_exchange_required": mark("the own call and the exchange must be sent in full"),
    "max_mb_per_tour": mark("a tour may take up to %(value)s MB"),
    "min_fragment_min": mark("no file may be shorter than %(value)s min"),
}
_CHECKS: dict[str, Words] = {
    "missing_limit_percent": mark("a recording may lack at most %(value)s%% of the QSOs"),
    "silence_before_min": mark("no transmitting for %(value)s min before the start"),
    "no_personal_calls": mark("the operators' own calls must stay off the air"),
}


def recordings(rules: Rules) -> Iterator[Text]:
    elsewhere = dict.fromkeys(type(rules.audio).model_fields)
    if rules.audio.owed_by is None:
        yield tr("Nobody owes a recording. Those that come are still checked.")
    else:
        yield sentence(tr("a recording may be owed by"), whom(rules.audio.owed_by))
        if owing := clauses(rules.audio, elsewhere | _OWING):
            yield sentence(tr("of these, it is owed by"), *owing)
    yield from recording_terms(rules)
    rest = dict.fromkeys(("owed_by", *_OWING, *_TERMS)) | _CHECKS
    yield from map(sentence, clauses(rules.audio, rest, ("missing_limit_percent",)))


def recording_terms(rules: Rules) -> Iterator[Text]:
    """What an entrant who is about to send one needs to know."""
    return map(sentence, clauses(rules.audio, dict.fromkeys(type(rules.audio).model_fields) | _TERMS))
