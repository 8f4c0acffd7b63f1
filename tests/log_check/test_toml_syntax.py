import pytest

from log_check.problems import JudgingError
from log_check.toml_files import parse_toml


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        ("a = 2", 1, "key stands twice"),
        ("[t]\nb = 1\n[t]", 3, "section stands twice"),
        (r'logo = "C:\Users\logo.png"', 1, "Windows path"),
        ("title = “Cup”", 1, "must be straight"),
        ('title = "Cup', 1, "quote is not closed"),
        ('title = "Клуб "Волна" города"', 1, "in it goes in 'single'"),
        ("// remark", 1, "starts with #"),
        ("fоrmat = 1", 1, "Latin letters"),
        ('title: "Cup"', 1, "not a colon"),
        ("[cross check]", 1, "section's name"),
        ("title =  # later", 1, "value is missing"),
        ("first_day = 14.01.2017", 1, "write a date"),
        ("logs = 2017-01-18T09:59", 1, "its seconds"),
        ("first_day = 2017-02-30", 1, "no such date"),
        ("first_day = 2017-1-14", 1, "no such date"),
        ("factor = 1,1", 1, "decimal point"),
        ("limit = 05", 1, "leading zero"),
        ("limit = 5%", 1, "without %"),
        ("final = True", 1, "small letters"),
        ('title = { en = "Cup",\n ru = "Кубок" }', 1, "same line"),
        ("Это примечание", 1, "put # before a remark"),
        ("first day = 1", 1, "one word"),
        ("title = Кубок России", 1, 'goes in "quotes"'),
        ("logs = 5d", 1, 'goes in "quotes"'),
        ("modes = [CW, PH]", 1, 'goes in "quotes"'),
        ('modes = ["CW" "PH"]', 1, "comma is missing"),
        ('title = "Cup" наш', 1, "follows the value"),
        ("tours = [\n  { n = 1 }\n  # second\n  { n = 2 },\n]", 2, "missing at the end of this line"),
        ("bands = [80, 40\n\n# remark", 1, "never closed"),
        ("bands = [\n  80,\n\n[audio]", 1, "never closed"),
        ('reason = """long\ntext', 1, "never closed"),
    ],
)
@pytest.mark.parametrize("after", ["", "\nz = 1\n"])
def test_a_slip_is_explained_at_the_line_to_mend(text, line, advice, after):
    with pytest.raises(JudgingError) as mistake:
        parse_toml(f"a = 1\n{text}{after}", "rules.toml")
    [problem] = mistake.value.problems
    assert (problem.line, advice in problem.message["en"]) == (line + 1, True), problem.describe()
    assert problem.message["ru"].endswith("Сейчас в строке: " + text.split("\n")[line - 1].strip())
