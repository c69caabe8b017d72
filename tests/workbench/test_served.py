"""The running workbench: its guards over HTTP, and whole jobs in real Chromium. All share one server and browser."""

import http.client
import io
import json
import re
import shutil
import socket
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from urllib.parse import urlsplit

import openpyxl
import pytest
from plants import CONFIGS
from report.samples import HOSTILE
from workbench.driving import served

from availopt.app import limits
from availopt.studies import open_result, run

pytest.importorskip("uvicorn", reason="the workbench needs the extra `app`")
playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need the package playwright")
expect = playwright.expect
PATIENCE = 90_000  # ms
FOR_A_RUN = 300_000  # a solver may have to be compiled on a busy machine
SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}
#: Each with its headers, and its status once it is let through.
ROUTES = [
    ("", {}, 200),
    (f"_nicegui/{version('nicegui')}/static/nicegui.js", {}, 200),
    (f"{SOCKET}polling", {}, 200),
    (f"{SOCKET}websocket", UPGRADE, 101),
    ("runs/none/report.html", {}, 404),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("around") / "work"
    folder.mkdir()
    with served(folder) as running:
        yield running
    assert running.process.returncode == 0
    assert "Traceback" not in running.errors.read_text()
    assert {path.name for path in folder.parent.iterdir()} <= {"work", "errors.txt", "elsewhere"}


@pytest.fixture(scope="module")
def window():
    with playwright.sync_playwright() as driver:
        names = ("chromium", "chromium-browser", "google-chrome")
        path = next(filter(None, map(shutil.which, names)), driver.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("no Chromium found: put chromium on PATH, or run `playwright install chromium`")
        expect.set_options(timeout=PATIENCE)
        browser = driver.chromium.launch(executable_path=path, args=["--disable-gpu"])
        context = browser.new_context(viewport={"width": 1366, "height": 680}, reduced_motion="reduce")
        context.set_default_timeout(PATIENCE)
        yield context
        browser.close()


@pytest.fixture
def page(server, window):
    """In an empty folder. At the end it must have shown no error, and asked for nothing but the workbench's own."""
    for path in server.folder.iterdir():
        shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
    faults, own = [], (server.address, server.address.replace("http", "ws", 1), "data:", "blob:")
    page = window.new_page()
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    for event in ("request", "websocket"):
        page.on(event, lambda it: it.url.startswith(own) or faults.append(it.url))
    yield page
    page.close()
    assert faults == []


def answer(server, path, headers=None, method="GET"):
    connection = http.client.HTTPConnection(urlsplit(server.address).netloc, timeout=PATIENCE / 1000)
    connection.request(method, path, headers=headers or {})
    response = connection.getresponse()
    response.body = b"" if response.status == 101 else response.read()
    connection.close()
    return response


def inside(server, route):
    return urlsplit(server.address).path + route


@pytest.mark.parametrize(("route", "headers", "status"), ROUTES)
def test_every_route_needs_the_token_and_its_own_host_and_origin(server, route, headers, status):
    own, path = urlsplit(server.address), inside(server, route)
    assert answer(server, path, headers | {"Origin": f"http://{own.netloc}"}).status == status
    for other in (f"/{route}", f"{own.path[:-2]}/{route}", f"{own.path[:-1]}x/{route}", f"/%C3%A9/{route}"):
        assert answer(server, other, headers).status == 403
    for wrong in (
        {"Host": f"other.example:{own.port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://other.example"},
        {"Origin": f"http://127.0.0.1:{own.port + 1}"},
        {"Origin": "null"},
    ):
        assert answer(server, path, headers | wrong).status == 403


def test_the_frameworks_other_routes_are_guarded_or_absent(server):
    for route in ("docs", "redoc", "openapi.json", "favicon.ico", "_nicegui/client/x/upload/1"):
        assert answer(server, f"/{route}").status == answer(server, f"/{route}", method="POST").status == 403
    assert [answer(server, inside(server, route)).status for route in ("docs", "openapi.json")] == [404, 404]


def test_it_listens_on_the_loopback_address_only(server):
    psutil = pytest.importorskip("psutil")
    listening = [it.laddr for it in psutil.Process(server.process.pid).net_connections() if it.status == "LISTEN"]
    assert listening == [("127.0.0.1", urlsplit(server.address).port)]
    assert len(urlsplit(server.address).path) > 30


def test_the_browser_is_told_to_call_no_other_host(server):
    headers = answer(server, inside(server, "")).headers
    assert headers["content-security-policy"].startswith("default-src 'self';")
    assert not re.search(r"\*|http|ws", headers["content-security-policy"])
    assert headers["referrer-policy"] == "same-origin" and "set-cookie" not in headers


def test_an_upload_has_a_limit(server):
    path = inside(server, "_nicegui/client/x/upload/1")
    assert answer(server, path, {"Content-Length": str(2 * limits.UPLOAD_BYTES)}, "POST").status == 413
    assert answer(server, path, {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_pages_and_downloads_stay_in_the_folder(server):
    elsewhere = server.folder.parent / "elsewhere"
    elsewhere.mkdir()
    shutil.copy(CONFIGS / "age-replacement.yaml", elsewhere / "secret.yaml")
    (elsewhere / "secret.csv").write_text("hidden_header\n10\n20\n")
    made = run({"model": {"components": {"a": {"life": 5}}}}, out=elsewhere).folder
    (server.folder / "link.yaml").symlink_to(elsewhere / "secret.yaml")
    (server.folder / "link.csv").symlink_to(elsewhere / "secret.csv")
    (server.folder / "results").symlink_to(elsewhere)
    for route in ("study?file=../elsewhere/secret.yaml", "study?file=link.yaml", "table?file=link.csv"):
        body = answer(server, inside(server, route)).body
        assert b"lies outside" in body and b"hidden_header" not in body
    assert b"link.yaml" not in answer(server, inside(server, "")).body
    for name in (made.name, "..", f"..%2F..%2Felsewhere%2F{made.name}"):
        assert answer(server, inside(server, f"runs/{name}/report.html")).status == 404
    (server.folder / "results").unlink()


def test_a_page_found_in_the_folder_is_never_served(server):
    made = run({"model": {"components": {"a": {"life": 5}}}}, out=server.folder / "results").folder
    (made / "report.html").write_text("planted")
    response = answer(server, inside(server, f"runs/{made.name}/report.html"))
    assert b"Findings" in response.body and b"planted" not in response.body
    assert response.headers["content-security-policy"].startswith("sandbox ")
    assert answer(server, inside(server, f"runs/{made.name}/run.json")).status == 404


def test_a_port_that_is_taken_is_told(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("app", tmp_path, "--no-browser", "--port", taken.getsockname()[1])
    assert done.returncode == 1 and "Choose another with --port" in done.stderr


def command(*arguments):
    line = [sys.executable, "-m", "availopt.cli.main", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=False)


def visit(page, address):
    page.goto(address)
    page.wait_for_function("() => window.did_handshake")


def opened(page, server, name, text):
    (server.folder / name).write_text(text, encoding="utf-8")
    visit(page, f"{server.address}study?file={name}")
    return server.folder / name


def press(page, name):
    page.get_by_role("button", name=re.compile(f"^{re.escape(name)}")).first.click()


def field(page, name):
    return page.get_by_role("textbox", name=name, exact=True)


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def state(page, words):
    expect(page.locator(".state")).to_have_text(words)


def tab_to(page, name):
    """By the keyboard alone."""
    for _ in range(60):
        page.keyboard.press("Tab")
        if name in page.evaluate("() => document.activeElement.ariaLabel || document.activeElement.innerText"):
            return
    raise AssertionError(f"the Tab key never reaches {name}")


def assert_as_from_python(page, server, file):
    """The run that the page shows has just the rows and the sentences that `run` gives."""
    report = page.frame_locator("iframe").locator("main")
    expect(report).to_be_visible(timeout=FOR_A_RUN)
    (folder,) = (server.folder / "results").iterdir()
    ours = json.loads((folder / "result.json").read_bytes())["studies"]
    theirs = run(server.folder / file).to_json()["studies"]
    assert list(ours) == list(theirs)
    for name, study in theirs.items():
        assert ours[name]["rows"] == study["rows"] and ours[name].get("indices") == study.get("indices")
        expect(report).to_contain_text(study["summary"][0])
    return theirs


@pytest.mark.thorough
def test_how_often_to_inspect_by_the_keyboard_alone(page, server):
    visit(page, server.address)
    tab_to(page, "How often to inspect")
    page.keyboard.press("Enter")
    state(page, "No mistakes · Saved")
    tab_to(page, "Warning time")
    page.keyboard.type("-3")
    expect(page.locator('[data-place="parameters.warning"] .mistake')).to_contain_text("Must be above zero")
    page.keyboard.press("Control+a")
    page.keyboard.type("9 weeks")
    page.keyboard.press("Control+Enter")
    studies = assert_as_from_python(page, server, "how-often-to-inspect.yaml")
    assert studies["best interval"]["rows"][0]["parameters"]["warning"] == 9 * 168


@pytest.mark.thorough
def test_which_policy_wins_and_what_if(page, server):
    visit(page, server.address)
    press(page, "Which policy wins")
    state(page, "No mistakes · Saved")
    field(page, "Cost of a breakdown").fill("50000")
    tab(page, "Questions")
    press(page, "Add a policy")
    field(page, "Add a policy").fill("mine")
    page.keyboard.press("Enter")
    press(page, "Choose a figure: mine")
    page.get_by_role("menuitem", name="Overhaul interval").click()
    page.locator('[data-place="studies.policies.policies.mine.age"] input').fill("10 months")
    page.get_by_role("button", name="Run", exact=True).click()
    rows = assert_as_from_python(page, server, "which-policy-wins.yaml")["policies"]["rows"]
    assert {row["name"]: row["parameters"]["age"] for row in rows}["mine"] == 7300

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the workbook").click()
    assert "summary" in openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).sheetnames

    tab(page, "What if")
    page.get_by_role("slider", name="Overhaul interval").press("PageDown")
    expect(page.locator(".tile").last).to_contain_text("than today")
    shown = page.locator(".tile strong").last.inner_text()
    press(page, "Keep these values")
    state(page, "No mistakes · Not saved")
    page.keyboard.press("Control+s")
    state(page, "No mistakes · Saved")
    today = next(
        row for row in run(server.folder / "which-policy-wins.yaml")["policies"].rows if row["name"] == "today"
    )
    assert shown == f"€{8760 * today['metrics']['cost_rate']:,.0f}"


def test_examples_are_copied_by_question_or_from_the_menu(page, server):
    visit(page, server.address)
    press(page, "At what wear should I act?")
    state(page, "No mistakes · Saved")
    visit(page, server.address)
    press(page, "More examples")
    page.get_by_role("menuitem", name="Minimal repair").click()
    state(page, "No mistakes · Saved")
    assert {"liner.yaml", "liner-readings.csv", "minimal-repair.yaml"} <= {
        path.name for path in server.folder.iterdir()
    }


@pytest.mark.thorough
def test_what_matters_most_in_a_plant_built_in_forms(page, server):
    visit(page, server.address)
    press(page, "What matters most")
    state(page, "No mistakes · Saved")
    tab(page, "Plant")
    press(page, "Add a component")
    field(page, "Name the component").fill("fan")
    page.keyboard.press("Enter")
    expect(page.locator(".diagram")).to_contain_text("fan")
    page.get_by_role("combobox", name="Distribution of Life").click()
    page.get_by_role("option", name="Exponential (mean)").click()
    expect(field(page, "Mean")).to_be_focused()
    page.keyboard.type("730")
    expect(page.locator(".plot")).to_contain_text("Mean 1 month")
    expect(page.locator(".unit").filter(has_text="=")).to_have_text("h = 1 month")
    press(page, "More for Mean")
    page.get_by_role("menuitem", name="Make it a figure").click()
    field(page, "Name the figure").fill("Fan MTBF")
    page.keyboard.press("Enter")
    expect(page.locator(".chip")).to_have_text("Fan MTBF")
    page.get_by_role("button", name="Run", exact=True).click()
    studies = assert_as_from_python(page, server, "what-matters-most.yaml")
    assert "fan_mtbf" in studies["which figures"]["indices"] and next(iter(studies["which parts"]["indices"])) == "fan"


@pytest.mark.thorough
def test_from_a_dropped_workbook_to_a_recommendation(page, server):
    visit(page, server.address)
    dropped = page.evaluate_handle(
        """bytes => { const it = new DataTransfer(); it.items.add(new File([new Uint8Array(bytes)], "lives.xlsx"));
        return it }""",
        list((CONFIGS / "bearing-records.xlsx").read_bytes()),
    )
    page.dispatch_event(".q-uploader", "dragover", {"dataTransfer": dropped})
    page.dispatch_event(".q-uploader__dnd", "drop", {"dataTransfer": dropped})
    press(page, "Records of failures")
    expect(page.locator(".columns")).to_contain_text("B-001")
    expect(page.get_by_role("button", name="Running hours: Time")).to_be_visible()
    expect(page.locator(".chart .point").first).to_be_visible()
    (fit,) = json.loads(command("fit", server.folder / "lives.xlsx", "--json").stdout)["fits"].values()
    expect(page.locator("aside")).to_contain_text(f"{fit['parameters']['scale']:,.0f}")
    press(page, "Use it")
    state(page, "No mistakes · Saved")
    page.get_by_role("button", name="Run", exact=True).click()
    studies = assert_as_from_python(page, server, "lives.yaml")
    assert studies["best interval"]["rows"][0]["parameters"]["age"] < fit["parameters"]["scale"]


def test_text_stays_text_and_no_edit_is_lost(page, server):
    part = {"life": {"exponential": {"mean": "$life"}}, "corrective": HOSTILE, "repairs": {HOSTILE: {"takes": 5}}}
    search = {"kind": "optimize", "minimize": "cost_rate", "subject_to": "availability >= 0.9999"}
    study = {"name": HOSTILE, "parameters": {"life": 100}, "labels": {"life": HOSTILE[:80]}}
    study |= {"model": {"components": {HOSTILE: part}}, "studies": {"none": search | {"vary": {"life": [10, 20]}}}}
    path = opened(page, server, "odd.yaml", "# mine\n" + json.dumps(study))
    field(page, HOSTILE[:80]).fill("200")
    state(page, "No mistakes · Not saved")
    visit(page, page.url)
    expect(field(page, HOSTILE[:80])).to_have_value("200")
    tab(page, "Plant")
    expect(page.locator(".part")).to_have_text(HOSTILE)
    expect(page.locator(".entry").first).to_have_text(HOSTILE)
    assert page.locator("#app img, #app script, #app b").count() == 0

    theirs = path.read_text(encoding="utf-8").replace("# mine", "# theirs")
    path.write_text(theirs, encoding="utf-8")
    press(page, "Save")
    press(page, "Save my edits as a copy")
    expect(page.locator(".file")).to_have_text("odd-2.yaml")
    state(page, "No mistakes · Saved")
    assert path.read_text(encoding="utf-8") == theirs

    tab(page, "YAML")
    page.locator(".cm-content").press("Control+Home")
    page.keyboard.type("# by hand\n")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert").filter(has_text="The last run failed")).to_be_visible()
    expect(page.frame_locator("iframe").locator("h1")).to_have_text(HOSTILE)
    saved = (server.folder / "odd-2.yaml").read_text(encoding="utf-8")
    assert saved == "# by hand\n# mine\n" + json.dumps(study).replace("100", "200")


@pytest.mark.thorough
def test_a_run_is_stopped_and_resumed(page, server):
    part = {"life": {"weibull": {"shape": 2, "scale": "$life"}}, "corrective": "fix", "repairs": {"fix": {"takes": 5}}}
    studies = {f"s{number}": {"kind": "evaluate", "set": {"life": number + 1}} for number in range(40)}
    study = {"parameters": {"life": 100}, "model": {"components": {"a": part}}, "studies": studies}
    opened(page, server, "long.json", json.dumps(study))
    page.get_by_role("button", name="Run", exact=True).click()
    psutil = pytest.importorskip("psutil")
    expect(page.get_by_role("button", name="Stop")).to_be_visible()
    (worker,) = (it for it in psutil.Process(server.process.pid).children() if "worker" in it.cmdline()[-1])
    while not list(server.folder.glob("results/*/02-s1")):
        page.wait_for_timeout(5)
    worker.suspend()  # so that it cannot finish first
    expect(page.get_by_role("heading", name="Running: s")).to_be_visible()
    press(page, "Stop")
    expect(page.frame_locator("iframe").locator("main")).to_contain_text("Not finished")
    assert not worker.is_running()
    press(page, "Resume")
    expect(page.frame_locator("iframe").locator("#study-40")).to_be_attached()
    (folder,) = (server.folder / "results").iterdir()
    assert list(open_result(folder).studies) == list(studies)
