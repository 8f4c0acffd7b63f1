"""Two ways to work at the workbench without a browser."""

import html
import re
import time
from html.parser import HTMLParser

from werkzeug.test import Client

from qsojudge.workbench.access import AccessCheck
from qsojudge.workbench.app import create_app
from qsojudge.workbench.contests import ContestList
from qsojudge.workbench.job import JudgingOptions
from tests.qsojudge.contest import start

KEY, PORT = "the-key", 7373
# In the demo: two stations with faultless recordings, one whose recording lacks QSOs, and one that kept Moscow time.
FAULTLESS, MISCOPIES, LACKS_SOME, LOCAL_TIME = "UF3ALU", "UG1ASN", "UF4PSV", "UF1ZUB"


class Running:
    def __init__(self, *arguments, **options):
        self.process = start("open", *arguments, "--no-browser", "--port", 0, "--jobs", 2, text=True, **options)
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        self.contest = f"{self.address}en/contest/"
        self.port = int(re.search(r":(\d+)/", self.address)[1])

    def kill(self):
        """Returns what else it wrote."""
        self.process.kill()
        return self.process.communicate()


class _Inputs(HTMLParser):
    """The values that a browser would send for the inputs of a page."""

    def __init__(self, markup):
        super().__init__()
        self.values = {}
        self.feed(re.sub(r"(?s)<template.*?</template>", "", markup))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        is_left_out = given.get("type") == "file" or (given.get("type") == "checkbox" and "checked" not in given)
        if tag == "input" and "name" in given and not is_left_out:
            self.values[given["name"]] = given.get("value") or ""


class Judge:
    def __init__(self, folder):
        self.folder = folder
        self.contest_list = ContestList.chosen_by(folder, None, JudgingOptions(jobs=1))
        self.opened = self.contest_list.only
        self.client = Client(AccessCheck(create_app(self.contest_list, "en"), KEY, PORT))

    def request(self, method, path, **options):
        path = path if path.startswith("/") else f"/{KEY}/en/contest/{path}"
        return self.client.open(path, method=method, base_url=f"http://127.0.0.1:{PORT}", **options)

    def markup(self, path):
        response = self.request("GET", path, headers={"X-Refresh": "1"}, follow_redirects=True)
        assert response.status_code == 200, response.text
        return response.text

    def read(self, path):
        """The words of a page."""
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.markup(path))).split())

    def form(self, path):
        return self.fields(self.markup(path))

    def fields(self, markup):
        return _Inputs(markup).values

    def post(self, path, fields=None, status=200):
        response = self.request("POST", path, data=fields or {})
        assert response.status_code == status, response.text
        return response.json

    def refusal(self, path, fields=None, status=422):
        return " ".join(self.post(path, fields, status)["causes"])

    def rule(self, entry, action, line=None, status=200, **fields):
        shown = self.form(f"stations/{entry}/qso/{line}" if line else f"stations/{entry}")
        known = {name: shown[name] for name in ("shown", "qso") if name in shown}
        return self.post(f"stations/{entry}/rulings", known | {"action": action, "reason": "Because"} | fields, status)

    def mark_final(self, status=200, **fields):
        confirmed = re.search(r'name="confirmed" value="(\w+)"', self.markup("final"))[1]
        return self.post("final", {"confirmed": confirmed} | fields, status)

    def drop(self, name, data):
        upload = self.post("uploads", {"size": len(data)})
        for offset in range(0, len(data), upload["piece_bytes"]):
            piece = data[offset : offset + upload["piece_bytes"]]
            assert self.request("PUT", f"{upload['address']}?offset={offset}", data=piece).status_code == 200
        return [(each["name"], each["kind"]) for each in self.post(upload["address"], {"name": name})]

    def entry(self, entry_id):
        return self.opened.scorer.live().lookup.entries[entry_id]

    def rows(self, entry_id):
        return self.opened.scorer.live().reports[entry_id].qsos

    def wait_for_run(self):
        deadline_s = time.monotonic() + 300
        while self.request("GET", "status").json["running"]:
            assert time.monotonic() < deadline_s
            time.sleep(0.1)
        return self.opened.job.progress
