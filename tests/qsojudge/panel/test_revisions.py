import pytest
from pypdf import PdfReader

from tests.log_check.contests import cup, ruling
from tests.qsojudge.contest import qsojudge, read_json
from tests.site_gen.reading import files_that_say, page_text, pdf_text, squeezed

QSO = 'qso = { call = "UF9CCC", time = "2017-01-14 15:10" }'


@pytest.fixture
def folder(tmp_path):
    contest = (
        cup()
        .work("UF3AAA", "1510", "UF9CCC", "UF0DDD", "UF4EEE", "EW1ZZ")
        .station("UF3AAA", None, "NAME: Anton Antennov")
    )
    (tmp_path / "cup/logs").mkdir(parents=True)
    for name, text in contest.texts().items():
        (tmp_path / "cup/logs" / name).write_text(text)
    (tmp_path / "cup/contest.toml").write_text('rules = "cup-cw-2017"\nlanguages = ["en"]\n')
    return tmp_path / "cup"


def do(command, folder, *options, status=0):
    done = qsojudge(command, folder, "--out", folder.parent / "out", *options, status=status)
    return " ".join(done.output.split())


def test_only_the_ruling_that_holds_is_published_and_the_protocol_has_every_category(folder):
    signed = f'{QSO}\njudge = "O. Sudeikina"\ndate = 2017-02-01T12:00:00'
    (folder / "decisions.toml").write_text(
        ruling("strike", "UF3AAA", QSO, "Two signals at once")
        + ruling("restore", "UF3AAA", signed, "Протест удовлетворён."),
        encoding="utf-8",
    )
    do("run", folder)
    out = folder.parent / "out"
    assert files_that_say(out, "Two signals") == files_that_say(out / "site", "Sudeikina") == []
    assert "The protest is upheld. 1 February 2017" in page_text(out / "site/en/stations/UF3AAA.html")
    protocol = pdf_text(out / "judges/en/protocol.pdf")
    for phrase in ("The protest is upheld. O. Sudeikina 2017-02-01 12:00", "CIS and Baltic states", "(unofficial)"):
        assert squeezed(phrase) in protocol


def test_a_row_of_the_protocol_stays_on_one_page_unless_it_is_longer(folder):
    reasons = [f"Alpha {'word ' * (20 + 11 * at % 37)}Omega" for at in range(30)] + ["Endless " * 900]
    (folder / "decisions.toml").write_text("".join(ruling("penalty", "UF3AAA", "percent = 1", why) for why in reasons))
    do("run", folder, "--jobs", 1)
    pages = [page.extract_text() for page in PdfReader(folder.parent / "out/judges/en/protocol.pdf").pages]
    starts = [page.count("Alpha") for page in pages]
    assert starts == [page.count("Omega") for page in pages] and 0 < max(starts) < sum(starts) == 30
    assert sum("Endless" in page for page in pages) > 1


def test_final_results_that_change_become_a_revision_and_old_certificates_still_answer(folder):
    (folder / "decisions.toml").write_text(ruling("accept-recording", "UF3AAA"))
    do("run", folder, "--final")
    site = folder.parent / "out/site/en"
    lost = next(path.name for path in (site / "verify").glob("*UF3AAA.html") if "First place" in page_text(path))
    (folder / "decisions.toml").write_text(ruling("disqualify", "UF3AAA"))
    assert "Run `qsojudge run` first" in do("publish", folder, status=2)
    assert "differ from revision 1" in do("run", folder, "--final")
    assert "Changed since revision 1" in page_text(site / "index.html")
    assert "Give the reason" in do("publish", folder, status=2)

    (folder / "contest.toml").write_text('rules = "cup-cw-2017"\nlanguages = ["en"]\nhide_names = true\n')
    assert "Revision 2" in do("publish", folder, "--reason", "A second <signal>", "--judge", "O. Sudeikina")
    assert sorted(path.name for path in (folder / "revisions").iterdir()) == ["1.json", "2.json"]
    withdrawn = page_text(site / "verify" / lost)
    for phrase in ("has been withdrawn", "Revision 1 of", "First place", "Revision 2 of", "A second <signal>"):
        assert phrase in withdrawn
    assert files_that_say(site, "Antennov") == files_that_say(site, "Sudeikina") == []
    assert read_json(folder.parent / "out/results.json")["panel"]["is_published"]
    assert "Nothing has changed" in do("publish", folder, "--reason", "x", status=2)
    assert "differ from" not in do("score", folder, "--final")

    (folder / "revisions/1.json").write_text("{")
    assert "1.json: This record of a publication cannot be read" in do("score", folder, status=2)


def test_final_results_warn_of_an_open_protest(folder):
    protest = '[[protest]]\nnumber = 3\ncall = "uf9ccc"\nreceived = 2017-02-01T10:00:00\ntext = "My QSO"\n'
    (folder / "protests.toml").write_text(protest)
    assert "no answer" not in do("score", folder)
    assert "these protests have no answer: 3" in do("score", folder, "--final")
    (folder / "protests.toml").write_text(protest * 2)
    assert "protests.toml" in do("score", folder, status=2)
