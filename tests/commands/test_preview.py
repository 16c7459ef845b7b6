import signal
import socket
import subprocess
import sys
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from reportgen import calculate
from reportgen.cli import main
from reportgen.preview import Board, Renderer, serving
from reportgen.preview.renderer import Superseded
from tests.designs import edited

SPEC = edited(("Test trial", "First title"))
WITH_TABLE = SPEC.replace(
    "margin = { hazard_ratio = 1.3 }",
    'margin = { retention = 0.5, method = "95-95", historical = '
    '{ compares = "control/placebo", pooling = "fixed", file = "data\\trials.csv" } }',
)
TRIALS = "name,hazard_ratio,lower,upper\nAlder,0.5,0.4,0.625\nBirch,0.6,0.45,0.8\n"
PATIENCE = 120


@pytest.fixture
def spec(tmp_path):
    path = tmp_path / "trial.toml"
    path.write_text(SPEC)
    return path


@pytest.fixture
def templates(tmp_path):
    """Templates that show little, and so render at once."""
    folder = tmp_path / "templates"
    folder.mkdir()
    for name in ("section", "appendix"):
        (folder / f"{name}.html").write_text(
            '{% extends "page.html" %}'
            '{% set title, running, paper, status, date = "T", "R", "A4", "draft", none %}'
            "{% block main %}<p>{{ spec.study.title }}: {{ results.subjects.total }}</p>{% endblock %}"
        )
    return folder


@pytest.fixture
def renderer(spec, templates):
    return Renderer(spec, templates, partial(calculate, cache=False), Board(spec.name), log=print)


def get(address, path, host=None):
    place = urlsplit(address)
    with closing(HTTPConnection(place.hostname, place.port, timeout=PATIENCE)) as connection:
        connection.request("GET", path, headers={} if host is None else {"Host": host})
        response = connection.getresponse()
        return response.status, response.read()


class TestRenderer:
    def test_a_fault_keeps_the_last_good_pages_until_it_is_mended(self, renderer, spec):
        board = renderer.board
        watch = renderer.refresh()
        assert not watch.changed()
        good = board.notice.checksums
        spec.write_text(SPEC.replace("power = 0.9", "powr = 0.9"))
        assert watch.changed()
        renderer.refresh()
        assert f"{spec}:13: design.powr" in board.notice.error
        assert board.notice.checksums == good
        spec.write_text(SPEC.replace("First", "Second"))
        renderer.refresh()
        assert board.notice.error == ""
        assert board.notice.checksums != good
        assert b"Second title" in board.pages["section"]

    def test_a_deleted_spec_is_awaited(self, renderer, spec):
        spec.unlink()
        watch = renderer.refresh()
        assert "does not exist" in renderer.board.notice.error
        spec.write_text(SPEC)
        assert watch.changed()

    def test_a_table_is_watched_even_before_it_exists(self, renderer, spec):
        spec.write_text(WITH_TABLE)
        watch = renderer.refresh()
        assert "trials.csv" in renderer.board.notice.error
        table = spec.parent / "data" / "trials.csv"
        table.parent.mkdir()
        pages = []
        for content in (TRIALS, TRIALS + "Cedar,0.5,0.4,0.625\n"):
            assert not watch.changed()
            table.write_text(content)
            assert watch.changed()
            watch = renderer.refresh()
            assert renderer.board.notice.error == ""
            pages.append(renderer.board.pages["section"])
        assert pages[0] != pages[1]

    def test_templates_are_watched_and_need_no_new_calculation(self, renderer, templates):
        watch = renderer.refresh()
        renderer.calculate = None
        (templates / ".section.html.swp").write_text("an editor's")
        assert not watch.changed()
        (templates / "style.css").write_text("p { color: {{ nonsense }} }")
        assert watch.changed()
        renderer.refresh()
        assert f"{templates / 'style.css'}:1" in renderer.board.notice.error
        (templates / "style.css").write_text("p { color: teal }")
        renderer.refresh()
        assert b"teal" in renderer.board.pages["appendix"]

    def test_a_save_abandons_a_running_simulation(self, renderer, spec):
        spec.write_text(SPEC + "[simulation]\nreplicates = 100000\nseed = 1\n")

        def saved_meanwhile(source):
            spec.write_text(SPEC)
            return calculate(source, cache=False)

        renderer.calculate = saved_meanwhile
        with pytest.raises(Superseded):
            renderer.refresh()

    def test_a_bug_is_shown_and_survived(self, renderer):
        renderer.calculate = lambda source: 1 / 0
        renderer.refresh()
        assert "ZeroDivisionError" in renderer.board.notice.error


class TestServer:
    @pytest.fixture
    def address(self, spec, monkeypatch):
        monkeypatch.chdir(spec.parent)
        board = Board(spec.name)
        board.show_pages({"section": "confidential"})
        with serving(board, 0) as address:
            yield address

    def test_only_the_report_is_served(self, address):
        assert urlsplit(address).hostname == "127.0.0.1"
        assert get(address, "/section") == (200, b"confidential")
        for path in ("/trial.toml", "/section/../trial.toml", "/viewer.html", "/appendix"):
            assert get(address, path)[0] == 404

    def test_only_requests_for_this_address_are_answered(self, address):
        port = urlsplit(address).port
        assert get(address, "/section", f"localhost:{port}")[0] == 200
        for host in (f"other.invalid:{port}", f"localhost.invalid:{port}", "127.0.0.1", ""):
            for path in ("/", "/section", "/notices"):
                status, body = get(address, path, host)
                assert status == 403
                assert b"confidential" not in body


class TestCommand:
    def test_a_busy_port_is_explained(self, spec, capsys):
        with socket.create_server(("127.0.0.1", 0)) as busy:
            port = busy.getsockname()[1]
            assert main(["preview", str(spec), "--port", str(port), "--no-browser"]) == 3
        assert f"Port {port} cannot be opened (another program is using it)" in capsys.readouterr().err

    def test_a_mistyped_spec_or_port_is_refused(self, spec, capsys):
        assert main(["preview", str(spec.with_name("other.toml")), "--no-browser"]) == 2
        assert "other.toml: There is no such file." in capsys.readouterr().err
        with pytest.raises(SystemExit, match="2"):
            main(["preview", str(spec), "--port", "70000"])


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.browser
def test_a_browser_follows_saves_from_a_broken_start_to_ctrl_c(browser, spec):
    from selenium.webdriver.support.wait import WebDriverWait

    shown = "document.querySelector('iframe.shown')"
    report = f"{shown}?.contentDocument.body.textContent"
    error, status = (f"document.getElementById('{name}').innerText" for name in ("error", "status"))

    def value(expression):
        return browser.execute_script(f"return {expression}")

    def wait_for(expression, text):
        WebDriverWait(browser, PATIENCE, 0.05).until(lambda _: text in (value(expression) or ""), text)

    def choose(name):
        browser.find_element("link text", name).click()
        wait_for(f"{shown}?.title", name.lower())

    spec.write_text(SPEC.replace("power", '"<b>power</b>s"'))
    with subprocess.Popen(
        [sys.executable, "-m", "reportgen", "preview", spec, "--no-browser"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A job in a shell's background inherits deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as preview:
        try:
            browser.get(preview.stdout.readline().strip())
            wait_for(error, "<b>power</b>")

            spec.write_text(SPEC)
            wait_for(report, "First title")
            assert value(error) == ""
            assert value(f"[...{shown}.contentDocument.images].map(image => image.naturalWidth).every(Boolean)")
            value(f"{shown}.contentWindow.scrollTo(0, 900)")
            choose("Appendix")
            value(f"{shown}.contentWindow.scrollTo(0, 400)")

            spec.write_text(SPEC.replace("1.3 }", "1.3"))
            wait_for(error, "trial.toml:")
            assert "First title" in value(report)

            # Many editors save by renaming a new file over the old.
            draft = spec.with_suffix(".tmp")
            draft.write_text(SPEC.replace("First", "Other"))
            draft.replace(spec)
            wait_for(report, "Other title")
            assert value(f"{shown}.contentWindow.scrollY") == 400
            choose("Section")
            wait_for(report, "Other title")
            assert value(f"{shown}.contentWindow.scrollY") == 900

            preview.send_signal(signal.SIGINT)
            assert preview.wait(PATIENCE) == 0
            assert "Traceback" not in preview.stderr.read()
            wait_for(status, "Stopped")
        finally:
            preview.kill()
