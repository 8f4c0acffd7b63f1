"""What each certificate says, on its PDF and on the page that confirms it."""

import hashlib
from urllib.parse import quote

import segno
from msgspec import Struct

from log_check.results import Award, Entry
from site_gen.lookup import Lookup
from site_gen.pages.ornament import morse
from site_gen.settings import SiteSettings
from site_gen.text.language import Language
from site_gen.text.wording import Wording

# Hexadecimal. Two of 10,000 certificates would share a number in one contest of 20,000.
_NUMBER_DIGITS = 10


class Certificate(Struct, frozen=True, kw_only=True):
    """Every phrase is in the certificate's language, and empty when it has nothing to say."""

    id: str
    number: str
    kind: str
    title: str
    recipient: str  # a call, a person or a team
    recipient_is_call: bool
    details: tuple[str, ...]  # the operators, the station or the team's members
    location: str
    place: int | None  # only a place that the award is for
    achievement: str
    standing: str
    figures: str


class _Recipient(Struct, frozen=True):
    name: str
    is_call: bool
    details: tuple[str, ...]


class Certificates:
    def __init__(self, settings: SiteSettings, lookup: Lookup, language: Language) -> None:
        self._settings = settings
        self._lookup = lookup
        self._language = language
        self._wording = Wording(language, lookup)

    def describe(self, award: Award) -> Certificate:
        entry = self._lookup.awarded(award)
        recipient = self._entrant(award, entry) if entry else self._team(award)
        achievement, standing = self._achievement(award, entry)
        return Certificate(
            id=award.id,
            number=self._number(award),
            kind=award.kind,
            title=self._language.text(award.title),
            recipient=recipient.name,
            recipient_is_call=recipient.is_call,
            details=recipient.details,
            location=self._wording.location(entry) if entry else "",
            place=None if award.kind == "participation" else award.place,
            achievement=achievement,
            standing=standing,
            figures=self._figures(award, entry),
        )

    def document(self, certificate: Certificate) -> dict[str, object]:
        """All that the Typst template is given."""
        gettext = self._language.gettext
        base_url = self._settings.base_url
        url = f"{base_url}{self._language.code}/verify/{quote(certificate.id)}.html" if base_url else None
        return {
            "certificate": certificate,
            "morse": morse(certificate.recipient if certificate.recipient_is_call else "CQ TEST").lengths,
            "url": url,
            "qr": url and segno.make_qr(url, error="m").svg_inline(border=0, omitsize=True, svgclass=None),
            "words": {
                "awarded": gettext("is awarded to") if certificate.kind == "diploma" else gettext("is presented to"),
                "number": " · ".join(
                    filter(None, (gettext("No. %(number)s", number=certificate.number), self._wording.edition()))
                ),
                "verify": gettext("Scan to verify"),
                "provisional": gettext("Provisional results: subject to the panel’s confirmation"),
            },
        }

    def _number(self, award: Award) -> str:
        """The same in every language and every run, whatever other awards come and go."""
        start = self._lookup.contest.tours[0].start
        digits = hashlib.sha256(f"{start} {award.id}".encode()).hexdigest()[:_NUMBER_DIGITS].upper()
        return f"{start[:4]}-{digits[:5]}-{digits[5:]}"

    def _entrant(self, award: Award, entry: Entry) -> _Recipient:
        gettext = self._language.gettext
        if award.person is None:
            return _Recipient(entry.call, True, self._operators(entry))
        person = entry.people[award.person]
        if award.recipient == "coach":
            role = gettext("Coach of %(call)s", call=entry.call)
        else:
            role = gettext("Operator of %(call)s", call=entry.call)
        if person.name:
            return self._named(person.name, " · ".join(filter(None, (person.call, role))))
        return _Recipient(person.call, True, (role,)) if person.call else _Recipient(role, False, ())

    def _operators(self, entry: Entry) -> tuple[str, ...]:
        """A line for each. One operator has the room for a second, with the name in its own letters."""
        people = [(p.name, "" if p.call == entry.call else p.call) for p in entry.people if not p.coach]
        if not any(name for name, _ in people):
            people.insert(0, (entry.name, ""))
        people = [person for person in people if any(person)]
        if len(people) == 1 and (latin := self._wording.latin(people[0][0])):
            return latin, ", ".join(filter(None, people[0]))
        return tuple(", ".join(filter(None, (self._wording.with_latin(name), call))) for name, call in people)

    def _named(self, name: str, detail: str) -> _Recipient:
        latin = self._wording.latin(name)
        return _Recipient(latin, False, (name, detail)) if latin else _Recipient(name, False, (detail,))

    def _team(self, award: Award) -> _Recipient:
        team = self._lookup.team(award)
        if team is None:
            return _Recipient(self._language.text(self._lookup.contest.subjects.get(award.team or "")), False, ())
        calls = ", ".join(self._lookup.entries[member.entry].call for member in team.members if member.entry)
        return self._named(self._language.text(team.name), calls)

    def _achievement(self, award: Award, entry: Entry | None) -> tuple[str, str]:
        """What was achieved, and in which standing."""
        gettext = self._language.gettext
        table = self._lookup.tables.get(award.table or "") or self._lookup.team_tables.get(award.table or "")
        if table is None or award.place is None:
            category = self._language.text(self._lookup.category(entry.category)) if entry else ""
            return gettext("For taking part"), category
        if award.kind != "participation":
            return self._wording.place(award.place), self._wording.table_title(table)
        title = self._wording.table_title(table)
        standing = gettext(
            "%(table)s · place %(place)s of %(total)s", table=title, place=award.place, total=len(table.rows)
        )
        return gettext("For taking part"), standing

    def _figures(self, award: Award, entry: Entry | None) -> str:
        ngettext = self._language.ngettext
        if entry:
            points = ngettext("%(count)s point", "%(count)s points", entry.score)
            return points + " · " + ngettext("%(count)s QSO", "%(count)s QSOs", entry.counted_qsos)
        team = self._lookup.team(award)
        if team is None:
            return ""
        if self._lookup.team_tables[award.table or ""].sums == "places":
            return self._language.gettext("Sum of places") + f": {team.total}"
        return ngettext("%(count)s point", "%(count)s points", team.total)
