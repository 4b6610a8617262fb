"""Starting the app and driving it in Chromium. The browser tests and the benchmarks share this."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

PAGES = ("", "build", "refractor", "compare", "tune", "reproduce", "learn")
ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("BNVIZ_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
_PATIENCE = int(os.environ.get("BNVIZ_TEST_MILLISECONDS", 60_000))
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def require_chromium():
    import pytest

    if CHROMIUM is None:
        reason = "Chromium was not found, so the browser tests were SKIPPED. Install it, or set BNVIZ_CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(
    command=(sys.executable, "-m", "streamlit", "run", "app.py"), cwd=ROOT, env=None, log=subprocess.DEVNULL, path=""
):
    """Yields the server's address and process."""
    port = free_port()
    options = ["--server.port", str(port), "--server.headless", "true", "--server.address", "127.0.0.1"]
    process = subprocess.Popen([*command, *options], cwd=cwd, env={**os.environ, **(env or {})}, stdout=log, stderr=log)
    address = f"http://127.0.0.1:{port}{path}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(600):
            try:
                direct.open(f"{address}/_stcore/health", timeout=2).close()
                break
            except OSError:
                assert process.poll() is None, "the server ended"
                time.sleep(0.1)
        yield address, process
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=_PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)
        yield browser
        browser.close()


class Tab:
    def __init__(self, browser, address, size=(1440, 900), theme="light", beside=None, **options):
        """A tab has a browser profile of its own, unless it is opened `beside` another."""
        self.address, viewport = address, {"width": size[0], "height": size[1]}
        self.context = (
            beside.context if beside else browser.new_context(viewport=viewport, color_scheme=theme, **options)
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(_PATIENCE)
        self.outside_requests, self.script_errors = [], []
        self.page.on("request", self._note_request)
        self.page.on("pageerror", lambda error: self.script_errors.append(str(error)))

    def _note_request(self, request):
        if not request.url.startswith((self.address, "data:", "blob:")):
            self.outside_requests.append(request.url)

    def open(self, path=""):
        self.page.goto(f"{self.address}/{path}")
        self.page.wait_for_selector(".st-key-navigation")
        self.wait_until_kept()
        return self

    def wait_until_kept(self):
        """The browser's storage has been read, and holds what the server last sent."""
        self.page.wait_for_selector('.bnviz-keeper[data-state="kept"]', state="attached")

    def reload(self):
        self.wait_until_kept()
        self.page.reload()
        self.wait_until_kept()

    def close(self):
        self.context.close()

    def faults(self):
        """Whatever must never happen: a request to another host, a script error, an exception or a NaN."""
        shown = self.page.locator('[data-testid="stException"]').all_inner_texts()
        shown += re.findall(r"\b(?:NaN|nan|undefined|Traceback|went wrong)\b", self.page.locator("body").inner_text())
        return self.outside_requests + self.script_errors + shown

    def link(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def settle(self):
        self.page.wait_for_timeout(150)
        self.page.wait_for_selector('[data-testid="stApp"][data-test-script-state="notRunning"]')
        self.page.wait_for_timeout(150)

    def wait_for_passing_text(self, text):
        """Looks at every frame, where `expect` looks only once a second."""
        self.page.wait_for_function("text => document.body.innerText.includes(text)", arg=text)

    def button(self, name):
        return self.page.get_by_role("button", name=re.compile(rf"(^|\s){re.escape(name)}(\s|$)")).last

    def press(self, name):
        self.button(name).click()

    def go_to(self, page_name):
        self.page.get_by_role("link", name=page_name, exact=True).click()
        self.page.wait_for_function("name => document.title.startsWith(name)", arg=page_name)
        self.settle()

    def choose(self, label, option):
        """By keyboard: type into a select box, and take the option with that text."""
        box = self.page.get_by_role("combobox", name=re.compile(rf"(^|\. ){re.escape(label)}$"))
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def upload_field(self, which=0):
        fields = self.page.locator('[data-testid="stPopoverBody"] input[type=file]:enabled')
        if not fields.count():
            self.page.locator(".st-key-open_menu button").first.click()
            self.settle()
        fields.nth(which).wait_for(state="attached")
        return fields.nth(which)

    def upload(self, name, content, which=0):
        self.upload_field(which).set_input_files(
            {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        )
        self.page.locator('[data-testid="stPopoverBody"]').wait_for(state="hidden")
        self.settle()

    def download(self, control):
        with self.page.expect_download() as started:
            control.click()
        return Path(started.value.path()).read_bytes()

    def plot(self, name):
        return self.page.locator(f'.bnviz-plot[data-name="{name}"][data-frames]')

    def figure(self, name):
        return self.plot(name).evaluate("host => ({data: host.plot.graph.data, layout: host.plot.graph.layout})")

    def wait_for_figure(self, name, condition):
        """`condition` is JavaScript over `data` and `layout`."""
        self.page.wait_for_function(
            f"""() => {{
                const graph = document.querySelector('.bnviz-plot[data-name="{name}"]')?.plot?.graph;
                const {{data, layout}} = graph ?? {{}};
                return Boolean(data && ({condition}));
            }}"""
        )

    def target_position(self, name, tip):
        """The centre of the first target whose tooltip starts with that line."""
        self.wait_for_figure(name, f"layout.meta?.targets.some(t => t.tip.split('\\n')[0] === {tip!r})")
        return self.plot(name).evaluate(
            """(host, tip) => {
                const target = host.plot.graph.layout.meta.targets.find(t => t.tip.split("\\n")[0] === tip);
                const [a, b, c = a, d = b] = host.plot.pixels(target), frame = host.plot.graph.getBoundingClientRect();
                return [frame.left + (a + c) / 2, frame.top + (b + d) / 2];
            }""",
            tip,
        )

    def click_target(self, name, tip):
        self.page.mouse.click(*self.target_position(name, tip))

    def pick(self, label, option):
        """From one of the live parts' own lists."""
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)

    @property
    def facts(self):
        """The line about the run whose beliefs are on the graph."""
        return self.page.locator(".bnviz-facts")

    @property
    def stop_button(self):
        """It is there while something runs."""
        return self.page.locator('[data-to="run_state"] button:enabled', has_text="Stop")

    def tile(self, label):
        return self.page.locator(".bnviz-tile", has=self.page.locator("small", has_text=label)).locator("b").first

    @property
    def main(self):
        return self.page.locator('[data-testid="stMain"]')
