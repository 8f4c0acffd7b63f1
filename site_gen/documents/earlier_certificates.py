"""What the certificates of earlier revisions said, for those who hold one."""

from collections.abc import Sequence

from msgspec import Struct

from log_check.panel_records import Revision
from log_check.results import Award, Results
from site_gen.documents.certificates import Certificate, Certificates
from site_gen.lookup import Lookup
from site_gen.settings import SiteSettings
from site_gen.text.language import Language


class EarlierIssue(Struct, frozen=True):
    revision: Revision
    award: Award
    certificate: Certificate


def earlier_issues(
    earlier: Sequence[Results], settings: SiteSettings, language: Language
) -> dict[str, list[EarlierIssue]]:
    """By Award.id, the newest first."""
    issues: dict[str, list[EarlierIssue]] = {}
    for results in reversed(earlier):
        certificates = Certificates(settings, Lookup(results, settings.title), language)
        for award in (award for award in results.awards if not award.held):
            issue = EarlierIssue(results.panel.revisions[-1], award, certificates.describe(award))
            issues.setdefault(award.id, []).append(issue)
    return issues
