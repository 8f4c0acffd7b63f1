"""Which of an entry's names are published, and what the panel is told of the rest."""

from log_check.calls import is_call, to_latin
from log_check.entries.competitor import Competitor
from log_check.names import SplitName, split_name
from log_check.problems import tr
from log_check.results import Note, Person

_LONGEST_QUOTE = 200


def public_names(one: Competitor) -> tuple[str, tuple[Person, ...], Note | None]:
    """The entry's name, its people, and a note of what was left out of them."""
    listed, people = one.listed, [person for person in one.people if person.name or person.call]
    splits = [split_name(person.name) for person in people]
    # The judges chose the names of the drawn teams, and what stands in `public_name`.
    chosen = listed.public_name or ("" if listed.name else listed.team)
    name, left_out = (chosen, "") if chosen else split_name(one.name, [person.name for person in people])
    if listed.public_name and sum(not person.coach for person in people) == 1:  # or the site would show the person's
        splits = [split if person.coach else SplitName("", "") for person, split in zip(people, splits, strict=True)]
    persons = tuple(
        Person(name=split.name, call=person.call, rank=person.rank, coach=person.coach)
        for person, split in zip(people, splits, strict=True)
    )
    texts = dict.fromkeys(text for text in (left_out, *(split.left_out for split in splits)) if text)
    dropped = "; ".join(text for text in texts if not is_call(to_latin(text)))[:_LONGEST_QUOTE]
    message = tr(
        "The name is published as “%(name)s”, without “%(dropped)s”. The "
        "entrant list's public_name column changes that.",
        name=name,
        dropped=dropped,
    )
    return name, persons, Note("privacy", message) if dropped else None
