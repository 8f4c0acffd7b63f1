import io
import re

import pytest
from msgspec.structs import replace
from PIL import Image
from pypdf import PdfReader

from log_check.problems import JudgingError, both
from log_check.results import Person
from site_gen.documents.certificates import Certificates
from site_gen.lookup import Lookup
from site_gen.pages.ornament import morse
from site_gen.settings import SiteSettings
from site_gen.text.language import Language
from site_gen.theme import Theme
from tests.site_gen.contest import fictional_contest, publish
from tests.site_gen.reading import page_text, pdf_text, squeezed

POINTS_PER_MM = 72 / 25.4


def picture(colour):
    data = io.BytesIO()
    Image.new("RGB", (60, 20), colour).save(data, "png")
    return data.getvalue()


def test_there_is_one_a4_page_for_each_award_that_is_not_held(site):
    issued = {award.id for award in fictional_contest()[0].awards if not award.held}
    for language in ("ru", "en"):
        assert {path.stem for path in (site / language / "certificates").iterdir()} == issued
        assert {path.stem for path in (site / language / "verify").iterdir()} == issued
    (page,) = PdfReader(site / "ru/certificates/teams-MA.pdf").pages
    assert [round(side / POINTS_PER_MM) for side in page.mediabox[2:]] == [210, 297]
    assert "awards are held" in page_text(site / "en/stations/R9XX-3.html")


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("ru/certificates/soab-RL3A", ["Диплом", "RL3A", "Смирнов Семён", "Первое место", "1 200 очков", "40 связей"]),
        ("ru/certificates/most-RK4P", ["Петров Пётр Петрович, RA4PAA", "Сидорова Анна", "21 связь", "Татарстан"]),
        ("ru/certificates/most-RK4P-1", ["Сидорова Анна Ильинична", "Оператор станции RK4P"]),
        ("en/certificates/most-RK4P-2", ["Орлов Олег Олегович", "Coach of RK4P", "First place"]),
        ("en/certificates/teams-MA", ["Moscow", "RL3A", "1,200 points", "Provisional results"]),
        ("en/certificates/part-UA3AZZ", ["For taking part", "Single operator · place 2 of 3"]),
    ],
)
def test_a_certificate_says_who_won_what(site, name, phrases):
    text = pdf_text(site / f"{name}.pdf")
    assert [phrase for phrase in phrases if squeezed(phrase) not in text] == []


def test_the_code_leads_to_the_page_that_confirms_the_number(site):
    (link,) = PdfReader(site / "en/certificates/soab-RL3A.pdf").pages[0].annotations
    assert link.get_object()["/A"]["/URI"] == "https://example.org/cup/en/verify/soab-RL3A.html"
    (number,) = set(re.findall(r"2017-\w{5}-\w{5}", page_text(site / "en/verify/soab-RL3A.html")))
    assert number.lower() in pdf_text(site / "ru/certificates/soab-RL3A.pdf")
    assert number.lower() not in pdf_text(site / "ru/certificates/most-RK4P.pdf")


def test_a_final_certificate_has_the_logo_and_signatures_and_no_warning(tmp_path):
    results, reports = fictional_contest()
    site = publish(
        tmp_path,
        (replace(results, final=True), reports),
        files={"эмблема клуба.png": picture("red"), "scans/chief.PNG": picture("blue")},
        languages=["en"],
        logo="эмблема клуба.png",
        judges=[{"name": "A. Fictional", "role": "Chief judge", "signature": "scans/chief.PNG"}, "B. Invented"],
    )
    certificate = site / "en/certificates/soab-RL3A.pdf"
    page = PdfReader(certificate).pages[0]
    assert len(page.images) == 2
    assert not page.annotations  # no base_url, so no code
    assert "a.fictionalchiefjudge" in pdf_text(certificate)
    assert "provisional" not in pdf_text(certificate)
    assert [path.name for path in site.rglob("*.png")] == ["logo.png"]


def test_long_names_of_three_operators_stay_in_their_place(tmp_path):
    results, reports = fictional_contest()
    name = "Константинопольская-Преображенская Александра-Виктория Владиславовна Святославовна Длинная"
    crew = tuple(Person(name=name, call="RA4PAA") for name in (name, name, name.replace(" ", "") + "я" * 99))
    entries = tuple(replace(entry, people=crew) if entry.id == "RK4P" else entry for entry in results.entries)
    site = publish(tmp_path, (replace(results, entries=entries), reports), languages=["en"])
    (page,) = PdfReader(site / "en/certificates/most-RK4P.pdf").pages
    starts_mm = []

    def note_start(text, matrix, text_matrix, *_):
        if "Константинопольская" in text or "RA4PAA" in text:
            starts_mm.append((matrix[4] / POINTS_PER_MM, 297 - matrix[5] / POINTS_PER_MM))

    text = "".join(page.extract_text(visitor_text=note_start).replace("\u200b", "").split())
    assert (text.count("Константинопольская"), text.count("Konstantinopolskaya")) == (3, 3)
    assert len(starts_mm) >= 3
    assert all(left > 25 and 112 < top < 161 for left, top in starts_mm)


def test_a_committee_can_replace_the_design(tmp_path):
    design = "Our own design for #json(sys.inputs.document).certificate.recipient"
    site = publish(tmp_path, files={"templates/print/certificate.typ": design}, languages=["en"])
    assert pdf_text(site / "en/certificates/soab-RL3A.pdf") == squeezed("Our own design for RL3A")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"files": {"templates/print/certificate.typ": "\n#oops"}}, r"certificate\.typ:2: .*unknown variable: oops"),
        ({"logo": "logo.png"}, "contest.toml: the picture logo.png is not in the contest folder"),
        ({"logo": "logo.png", "files": {"logo.png": "not a picture"}}, "the logo and the signatures"),
    ],
)
def test_a_fault_in_the_design_is_named(tmp_path, arguments, message):
    with pytest.raises(JudgingError, match=message):
        publish(tmp_path, languages=["en"], **arguments)


def test_the_frame_is_true_morse_code():
    signs = {(1, 1): ".", (3, 1): "-", (1, 3): ". ", (3, 3): "- ", (1, 7): ". | ", (3, 7): "- | "}
    lengths = morse("qz/0123 456789").lengths
    assert "".join(signs[pair] for pair in zip(lengths[::2], lengths[1::2], strict=True)) == (
        "--.- --.. -..-. ----- .---- ..--- ...-- | ....- ..... -.... --... ---.. ----. | "
    )


def test_a_title_that_two_standings_share_is_given_with_its_section():
    results, _ = fictional_contest()
    championship = replace(results.tables[0], id="championship", section=both("Championship", "Чемпионат"))
    for tables, title in (
        (results.tables, "Single operator"),
        ((*results.tables, championship), "Categories · Single operator"),
    ):
        lookup = Lookup(replace(results, tables=tables))
        certificates = Certificates(SiteSettings(), lookup, Language("en", Theme()))
        assert certificates.describe(results.awards[0]).standing == title
