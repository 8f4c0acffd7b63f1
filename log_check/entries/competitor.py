"""An entry while it is being judged."""

from collections import Counter
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter

from msgspec import structs

from log_check.calls import file_stem
from log_check.decisions import Ruling
from log_check.entrants import Entrant
from log_check.entries.categories import choose_categories, is_named, with_additional, within
from log_check.entries.declaration import read_declaration
from log_check.entries.header_notes import header_notes
from log_check.entries.traits import Traits, read_traits, usually_sent
from log_check.formats.edi import is_band_file
from log_check.logs.bands import band_name
from log_check.places import Location, Places
from log_check.problems import Text, tr
from log_check.records import Log, Operator
from log_check.results import Note, NoteKind, Status
from log_check.rules import Rules
from log_check.rules.competition import Category


@dataclass(eq=False, slots=True)
class Competitor:
    id: str
    call: str
    name: str
    rules: Rules  # of the event that it takes part in
    logs: list[Log]
    listed: Entrant
    people: tuple[Operator, ...]
    declared: Traits
    traits: Traits  # completed by the category
    categories: tuple[Category, ...]  # the first is its own, and scores it
    status: Status
    home_square: str  # the one that it usually sends, or else its header's
    refused: bool = False  # the log came too late even to confirm others
    no_award: bool = False  # it is listed, but wins nothing
    spare_logs: list[Log] = field(default_factory=list)  # its other files, which only confirm partners
    has_twin: bool = False  # its call has a second entry
    notes: list[Note] = field(default_factory=list)
    rulings: list[Ruling] = field(default_factory=list)

    @property
    def category(self) -> Category | None:
        return self.categories[0] if self.categories else None

    @property
    def calls(self) -> tuple[str, ...]:
        return tuple(log.call for log in self.logs)

    @property
    def is_listener(self) -> bool:
        return self.declared.operators == "listener"

    def move_to(self, category: Category) -> None:
        if self.category is None and not self.declared.checklog:
            self.status = "classified"
        self.categories = with_additional(category, self.declared, self.rules)
        self.traits = within(self.categories, self.declared)
        self.notes = [note for note in self.notes if note.kind != "category"]

    def scored_in(self, category: Category) -> "Competitor":
        """The entry as one of its categories sees it: the limits of the other additional ones do not bind there."""
        kept = (category, *(other for other in self.categories if not other.additional and other is not category))
        codes = tuple(each.code for each in kept)
        return replace(self, categories=kept, traits=structs.replace(self.traits, categories=codes))

    def copy(self) -> "Competitor":
        return replace(self, spare_logs=[*self.spare_logs], notes=[*self.notes], rulings=[*self.rulings])

    def state(self) -> tuple[object, ...]:
        """Equal for two entries that are alike in everything."""
        return tuple([tuple(value) if type(value) is list else value for value in _ALL_FIELDS(self)])

    def note(self, kind: NoteKind, message: Text, *, public: bool = False) -> None:
        self.notes.append(Note(kind, message, public))

    def ruled(self, *actions: str) -> list[Ruling]:
        return [ruling for ruling in self.rulings if ruling.action in actions]


_ALL_FIELDS = attrgetter(*(each.name for each in fields(Competitor)))


def enter(logs: list[Log], listed: Entrant, rules: Rules, places: Places) -> Competitor:
    """The entry that these logs make. The first log speaks for a team."""
    log = logs[0]
    people = _people(logs, listed)
    location = listed.subject or log.header("LOCATION") or log.header("SECTION")
    place = places.locate(log.call, location)
    if rules.drawn_teams:  # its call came by lot, and says nothing of the subject that it stands for
        subject = places.subjects.named(location)
        place = site_of(log.call, rules, places)._replace(
            subject=subject.code if subject else "", district=subject.district if subject else ""
        )
    is_joined = logs[1:] and is_band_file(log)  # then each file names its own band, and not the entry's
    said = read_declaration([h for h in log.headers if not (is_joined and h.key == "CATEGORY-BAND")], rules)
    declared = read_traits(log, said, people, listed, place, rules)
    categories, note = choose_categories(declared, rules)
    if categories and not said.bands and ("one_band" in said.values or categories[0].who.bands):
        categories, note = _on_its_main_band(logs, declared, categories[0], rules) or (categories, note)
    elif categories and not declared.bands and rules.one_band_logs_move:
        categories, note = _on_its_only_band(logs, declared, categories[0], rules) or (categories, note)
    name = listed.name or listed.team or log.header("NAME")
    name = name or ", ".join(person.name for person in people if person.name and not person.coach)
    return Competitor(
        id=file_stem(log.call),
        call=log.call,
        name=name,
        rules=rules,
        logs=logs,
        listed=listed,
        people=people,
        declared=declared,
        traits=within(categories, declared),
        categories=categories,
        home_square=usually_sent(logs, rules, "square", "locator") or _stated_square(log, rules),
        status="checklog" if declared.checklog or not categories else "classified",
        notes=[]
        if declared.checklog
        else [*header_notes(log, said, declared, categories, rules), *filter(None, [note])],
    )


def _bands_used(logs: list[Log], rules: Rules) -> tuple[int, ...]:
    """The one with the most QSOs first."""
    used = Counter(qso.band for log in logs for qso in log.qsos if qso.band in rules.bands and not qso.excluded)
    return tuple(sorted(used, key=lambda band: (-used[band], band)))


def _on_its_main_band(
    logs: list[Log], declared: Traits, entered: Category, rules: Rules
) -> tuple[tuple[Category, ...], Note] | None:
    """The categories of a log that enters a single band and does not say which."""
    band = _bands_used(logs, rules)[:1]
    moved = choose_categories(structs.replace(declared, bands=band), rules)[0]
    if not (band and moved and moved[0].who.bands) or (entered.who.bands and is_named(entered, declared)):
        return None
    message = tr(
        "The log names no band. Most of its QSOs are on %(band)s, so it stands in %(code)s.",
        band=band_name(band[0]),
        code=moved[0].code,
    )
    return moved, Note("category", message)


def _on_its_only_band(
    logs: list[Log], declared: Traits, entered: Category, rules: Rules
) -> tuple[tuple[Category, ...], Note] | None:
    """The categories of an all-band log whose QSOs are all on one band, if that band has its own."""
    used = _bands_used(logs, rules)
    moved = choose_categories(structs.replace(declared, bands=used), rules)[0]
    if len(used) != 1 or not moved or moved[0] is entered:
        return None
    message = tr(
        "All the QSOs are on %(band)s, so the entry stands in %(moved)s. If it asks for %(entered)s, rule so.",
        band=band_name(used[0]),
        moved=moved[0].code,
        entered=entered.code,
    )
    return moved, Note("category", message)


def _stated_square(log: Log, rules: Rules) -> str:
    return log.header("GRID-LOCATOR")[: 6 if "locator" in rules.exchange else 4].upper()


def site_of(call: str, rules: Rules, places: Places) -> Location:
    """Where a drawn call operates from."""
    return (
        places.locate(rules.site_prefix)._replace(subject="", district="") if rules.site_prefix else places.locate(call)
    )


def _people(logs: list[Log], listed: Entrant) -> tuple[Operator, ...]:
    """The entrant list's year of birth and rank hold for every operator, though not for a coach."""
    people = listed.operators or tuple(dict.fromkeys(person for log in logs for person in log.operators))
    known = {key: value for key in ("birth_year", "rank") if (value := getattr(listed, key))}
    if known and all(person.coach for person in people):
        people = (Operator(name=listed.name), *people)
    return tuple(person if person.coach else structs.replace(person, **known) for person in people)
