import pytest

from log_check.problems import both, error
from qsojudge.summary import clock_time
from qsojudge.terminal import Terminal, system_language


def test_an_entrants_text_is_neither_markup_nor_an_escape(capsys):
    Terminal().problem(error("a.log", 3, "[/bold] :smile: \x1b[2J\x9b\u202e\r\nb.log:1: fine", ""))
    assert capsys.readouterr().out == "a.log:3: [/bold] :smile: ?[2J??  b.log:1: fine\n"


@pytest.mark.parametrize(
    ("variables", "language"),
    [({"LANG": "ru_RU.UTF-8"}, "ru"), ({"LANG": "ru_RU", "LC_ALL": "C"}, "en"), ({"LANG": "bg_BG"}, "en"), ({}, "ru")],
)
def test_the_language_is_the_systems_or_english(monkeypatch, variables, language):
    monkeypatch.setattr("os.environ", variables)
    monkeypatch.setattr("locale.setlocale", lambda category: "Russian_Russia.1251")
    assert system_language() == language


def test_a_terminal_gets_a_bar_with_the_time_left(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with Terminal("ru").stage(both("Listening", "Прослушивание")) as advance:
        advance(0.1)
        advance(0.25)
    shown = capsys.readouterr().err
    assert "Прослушивание" in shown
    assert "25%" in shown
    assert "0:00:0" in shown


@pytest.mark.parametrize(("seconds", "text"), [(0, "0:00:00.0"), (59.96, "0:01:00.0"), (3723.44, "1:02:03.4")])
def test_a_place_on_a_recording_reads_as_in_a_player(seconds, text):
    assert clock_time(seconds) == text
