"""One contest in a Russian browser, from the first letter to revised final results.

Its screenshots and PDFs stay in the test's folder: `pytest --basetemp DIR` says where that is.
"""

import itertools
import re
import shutil
import zipfile

from playwright.sync_api import expect

from log_check.decisions import read_decisions
from tests.qsojudge.contest import CARELESS, HONEST, entries, read_json
from tests.qsojudge.test_intake import letter
from tests.qsojudge.workbench.test_in_browser import RUN_MS, click, download, patience  # noqa: F401
from tests.site_gen.reading import files_that_say, pdf_text, serious_axe_findings, squeezed

CHIEF, SECOND = "А. Антеннов (вымышлен)", "О. Судейкина (вымышлена)"
AUDITED = ("judges", "share-log", "disagreement", "qso", "protests", "withdrawn")  # other tests audit the rest
SETTINGS = f"""rules = "rules.toml"
title = {{ en = "Fictional Cup", ru = "Вымышленный кубок" }}
judges = [{{ name = "{CHIEF}", role = {{ en = "Chief judge", ru = "Главный судья" }} }}, "{SECOND}"]
base_url = "https://example.org/cup/"
languages = ["ru"]
"""


class Story:
    def __init__(self, source, root, start_workbench, open_page):
        self.source, self.root, self.open_page, self.folder = source, root, open_page, root / "Кубок"
        self.folder.mkdir()
        shutil.copy(source / "rules.toml", self.folder)
        (self.folder / "contest.toml").write_text(SETTINGS, encoding="utf-8")
        self.page = self.open(start_workbench(self.folder).address)
        self.numbers = itertools.count(1)

    def open(self, address):
        return self.open_page(address, locale="ru-RU", viewport={"width": 1280, "height": 800})

    def look(self, name, page=None):
        (page or self.page).screenshot(path=self.root / f"{next(self.numbers):02}-{name}.png", full_page=True)
        if name in AUDITED:
            assert (name, serious_axe_findings(page or self.page)) == (name, [])

    def go_to(self, section):
        self.page.get_by_role("navigation", name="Разделы").get_by_role("link", name=section, exact=True).click()
        self.page.wait_for_load_state()

    def sees(self, text, **options):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible(**options)

    def unpack(self, link, name, role="link"):
        with self.page.expect_download() as started:
            click(self.page, link, role)
        with zipfile.ZipFile(started.value.path()) as archive:
            archive.extractall(self.root / name)
        return self.root / name

    def receive(self, logs, date, *others):
        for name, data in logs.items():
            (self.root / f"{name}.eml").write_bytes(letter(data, date, f"{name}.log"))
        self.go_to("Файлы")
        self.page.locator("input[type=file]").first.set_input_files(
            [*(self.root / f"{name}.eml" for name in logs), *others]
        )
        self.sees(f"Добавлено отчётов: {len(logs)}")

    def open_qso(self, call, other):
        self.go_to("Найти связь")
        self.page.locator("[name=call]").fill(call)
        self.page.locator("[name=other]").fill(other)
        click(self.page, "Найти")
        self.page.locator("#qsos tbody tr").filter(
            has=self.page.get_by_role("link", name=call, exact=True)
        ).first.locator(".row-link").click()
        self.page.wait_for_load_state()

    def take_site(self, revision):
        expect(self.page.locator("#revision")).to_contain_text(f"Редакция {revision} от")
        expect(self.page.get_by_role("link", name="Скачать сайт")).to_be_visible(timeout=RUN_MS)
        return self.unpack("Скачать сайт", f"site-{revision}")


def test_from_the_first_letter_to_revised_final_results(first_run, tmp_path, start_workbench, open_page):
    source, judged = first_run
    story = Story(source, tmp_path, start_workbench, open_page)
    page, folder = story.page, story.folder
    logs = {path.stem: path.read_bytes() for path in (source / "logs").iterdir()}
    others = [call for call in entries(judged) if call not in (HONEST, CARELESS)]
    rows = {call: read_json(judged / f"reports/{call}.json")["qsos"] for call in others}
    protester, slipped, fined = sorted(others, key=lambda call: -len(rows[call]))[:3]
    lost, mended = (
        next(row for row in rows[call] if row["counted"] and row["call"] in others) for call in (protester, slipped)
    )

    def with_slip(call, row):
        lines = logs[call.lower()].split(b"\n")
        lines[row["line"] - 1] = re.sub(rb"[A-R]{2}\d\d(\s*)$", rb"RR99\1", lines[row["line"] - 1])
        logs[call.lower()] = b"\n".join(lines)

    with_slip(protester, lost)
    with_slip(slipped, mended)

    # Letters arrive, and the list is published.
    expect(page.locator("html")).to_have_attribute("lang", "ru")
    story.receive(logs, "Sun, 15 Jan 2017 12:00:00 +0300", source / f"audio/{CARELESS.lower()}.mp3")
    story.sees("Добавлено записей: 1")
    story.go_to("Приём")
    story.look("intake")
    listed = story.unpack("Скачать список", "list")
    assert files_that_say(listed, CARELESS) and not files_that_say(listed, "ivan@example.org")

    story.go_to("Судейство")
    click(page, "Проверить всё")
    story.sees("Всё проверено", timeout=RUN_MS)
    story.look("agenda")
    story.go_to("Судьи")
    page.get_by_label("Ваше имя").fill(CHIEF)
    click(page, "Сохранить имя")
    story.sees(f"Судья: {CHIEF}")

    # Two judges rule apart, and disagree once.
    page.get_by_label("Кому").fill(SECOND)
    for call in (CARELESS, fined):
        page.get_by_role("checkbox", name=call).check()
    story.look("judges")
    far = story.open(story.unpack("Скачать задание", "share", "button") / "index.html")
    click(far, f"Прослушать : {CARELESS}", "link")
    expect(far.locator(".case.current .player")).to_be_visible()
    for key in "sc":
        far.keyboard.press(key)
    story.look("share-desk", far)
    click(far, "Ваше задание", "link")
    click(far, f"Проверенный отчёт : {fined}", "link")
    far.get_by_label("Участник в целом").select_option("penalty")
    far.get_by_label(f"Основание: {fined}", exact=True).fill("Два сигнала в эфире одновременно.")
    story.look("share-log", far)
    click(far, "Ваше задание", "link")
    with far.expect_download() as started:
        click(far, "Выгрузить все решения 3")
    started.value.save_as(handed_back := tmp_path / started.value.suggested_filename)
    story.look("share", far)

    story.go_to("Судейство")
    click(page, f"Прослушать : {CARELESS}", "link")
    for count in (1, 2):
        page.wait_for_load_state()
        page.keyboard.press("s")
        expect(page.locator("#queue [data-decided=missing]")).to_have_count(count)
    story.go_to("Судьи")
    page.get_by_label("Файлы, присланные судьями").set_input_files(handed_back)
    click(page, "Сравнить с действующими")
    for heading in ("Расхождения с действующими решениями 1", "Новые решения 1", "Что уже действует 1"):
        story.sees(heading)
    page.get_by_label("Принять вместо него").check()
    story.look("disagreement")
    click(page, "Принять выбранное")
    expect(page.get_by_text("Не действует")).to_have_count(1)
    story.look("rulings")

    # The panel corrects a line, and then a corrected log comes, which is shorter and has its lines elsewhere.
    story.open_qso(slipped, mended["call"])
    story.sees("RR99")
    page.get_by_text("Исправить одно поле").click()
    correction = page.locator("#correction")
    correction.get_by_label("Поле").select_option("received-square")
    correction.get_by_label("Верное значение").fill(mended["received"].split()[-1])
    correction.get_by_label("Основание").fill("Квадрат исправлен по бумажному журналу")
    story.look("qso")
    click(page, "Сохранить исправление")
    expect(page.locator("#verdict .badge")).to_have_text("Подтверждена")
    dropped = next(row for row in reversed(rows[slipped]) if row["call"] in others and row != mended)
    lines = [line for at, line in enumerate(logs[slipped.lower()].split(b"\n"), 1) if at != dropped["line"]]
    lines[2:2] = ["SOAPBOX: Исправленный отчёт".encode()] * 4
    story.receive({slipped.lower(): b"\n".join(lines)}, "Sun, 15 Jan 2017 18:00:00 +0300")
    story.go_to("Станции")
    story.look("stations")
    click(page, slipped, "link")
    story.sees("Исправленный отчёт")
    story.sees("Квадрат исправлен")
    story.look("station")

    # Provisional results, and a protest that is upheld.
    story.go_to("Протесты")
    page.get_by_label("Последняя минута").fill("2017-02-20 23:59")
    click(page, "Сохранить срок")
    story.sees("Срок сохранён")
    story.go_to("Публикация")
    click(page, "Выпустить предварительные итоги")
    assert files_that_say(story.take_site(1), "Протесты принимаются до 20 февраля")
    story.go_to("Протесты")
    page.get_by_label("От станции").fill(protester)
    page.get_by_label("Получен, UTC").fill("2017-02-10 09:30")
    page.get_by_label("Суть протеста").fill(f"Квадрат {lost['call']} принят верно. Мой телефон 555-01-23")
    click(page, "Записать протест")
    story.sees("Нет ответа")
    story.open_qso(protester, lost["call"])
    page.locator("#qso-ruling [name=reason]").fill("Протест удовлетворён.")
    click(page, "Восстановить связь")
    story.sees("по протесту № 1")
    story.go_to("Протесты")
    page.get_by_label("Решение коллегии").select_option("upheld")
    page.get_by_role("textbox", name="Ответ").fill("Связь восстановлена.")
    click(page, "Сохранить ответ")
    expect(page.locator(".protest header .badge")).to_have_text("Удовлетворён")
    story.look("protests")

    # Final, and then revised.
    story.go_to("Публикация")
    click(page, "Утвердить итоги", "link")
    page.get_by_label("Коллегия ознакомилась").check()
    story.look("final")
    click(page, "Утвердить результаты")
    final = story.take_site(2)
    results = read_json(folder / "output/results.json")
    award = next(each for each in results["awards"] if each["entry"] and not each["held"])
    certificate = shutil.copy(final / f"ru/certificates/{award['id']}.pdf", tmp_path / "certificate.pdf")
    assert squeezed("Редакция 2 от") in pdf_text(certificate)

    story.go_to("Станции")
    click(page, award["entry"], "link")
    page.get_by_label("Новое решение по этой станции").select_option("disqualify")
    page.get_by_role("combobox", name="Основание").fill("Работа с двух позиций")
    click(page, "Сохранить решение")
    story.sees("Сохранено")
    story.go_to("Публикация")
    story.sees("После редакции 2 результаты изменились")
    click(page, "Выпустить новую редакцию", "link")
    page.get_by_label("Почему меняются").fill("Дисквалификация по новым сведениям")
    page.get_by_label("Коллегия ознакомилась").check()
    story.look("revision")
    click(page, "Утвердить результаты")
    revised = story.take_site(3)
    story.look("publishing")

    check = story.open(revised / f"ru/verify/{award['id']}.html")
    for phrase in ("Этот документ отозван", "Редакция 2 от", "Дисквалификация по новым сведениям"):
        expect(check.get_by_text(phrase).first).to_be_visible()
    story.look("withdrawn", check)
    check.goto((revised / "index.html").as_uri())
    story.look("site", check)
    assert files_that_say(revised, "555-01-23") == []
    protocol = pdf_text(download(page, "Протокол на подпись, RU, PDF", tmp_path))
    assert "555-01-23" not in protocol
    for phrase in (
        "Окончательные результаты · Редакция 3",
        "Удовлетворён. Связь восстановлена",
        "Два сигнала",
        "Судейкина",
    ):
        assert squeezed(phrase) in protocol

    assert [each.judge for each in read_decisions([folder / "decisions.toml"])] == [CHIEF] * 2 + [SECOND] * 2 + [
        CHIEF
    ] * 3
    corrected = [row for row in read_json(folder / f"output/reports/{slipped}.json")["qsos"] if row.get("ruling")]
    assert [(row["line"], row["call"], row["verdict"]) for row in corrected] == [
        (mended["line"] + 4, mended["call"], "ok")
    ]
    last = entries(folder / "output")
    assert (last[fined]["penalty_percent"], last[CARELESS]["audio"]["missing"]) == (5, 1)
