import ast
import re
from io import BytesIO
from pathlib import Path

from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

from log_check.problems import both, error, joined, tr
from log_check.translations import catalogues_of, in_russian

ROOT = Path(__file__).parents[2]
PLACEHOLDER = re.compile(r"%\((\w+)\)s")


def calls(*names, packages=("audio_check", "log_check", "qsojudge", "site_gen")):
    """Of these functions, with a literal message."""
    for path in (path for package in packages for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", "") in names
                and isinstance(node.args[0], ast.Constant)
            ):
                yield node


def test_the_russian_catalogue_has_every_phrase_and_no_other():
    in_pages = extract_from_dir(
        ROOT / "templates/workbench", [("**.jinja", "jinja2")], {"**.jinja": {"silent": "false"}}
    )
    in_code = [*calls("tr"), *calls("mark", packages=("audio_check", "log_check", "qsojudge"))]
    catalogues = [read_po(BytesIO(path.read_bytes()), abort_invalid=True) for path in catalogues_of("ru")]
    messages = [message for catalogue in catalogues for message in catalogue if message.id]
    russian = {message.id: message.string for message in messages}
    assert sorted(message.id for message in messages) == sorted(russian)
    assert set(russian) == {each[2] for each in in_pages} | {call.args[0].value for call in in_code}
    for english, translation in russian.items():
        assert re.search("[а-яА-Я]", translation), english
        assert sorted(re.findall(r"%\(\w+|{}", translation)) == sorted(re.findall(r"%\(\w+|{}", english))
        assert in_russian(english) == translation


def test_every_message_is_given_its_values():
    for call in calls("tr"):
        message, given = call.args[0].value, {each.arg for each in call.keywords}
        assert set(PLACEHOLDER.findall(message)) == given, message
        assert all(tr(message, **dict.fromkeys(given, "x")).values())


def test_a_value_stays_text_and_a_text_is_put_in_in_each_language():
    assert tr("Phone QSOs were not checked: %(cause)s.", cause=joined(" ", both("no", "нет"), "100%(x)s")) == {
        "en": "Phone QSOs were not checked: no 100%(x)s.",
        "ru": "Телефонные связи не проверены: нет 100%(x)s.",
    }


def test_a_program_may_bring_its_own_two_sentences():
    assert error("a.log", 3, en="50% bad", ru="плохо").message == {"en": "50% bad", "ru": "плохо"}
