import pytest

from tests.browser.driver import Tab, chromium, require_chromium, serve


@pytest.fixture(scope="package")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log"


@pytest.fixture(scope="package")
def server(server_log):
    require_chromium()
    with server_log.open("w") as log, serve(log=log) as address_and_process:
        yield address_and_process


@pytest.fixture(scope="package")
def server_and_browser(server):
    with chromium() as browser:
        yield browser, server[0]


@pytest.fixture
def open_tab(server_and_browser, server_log):
    """Opens tabs, and checks at the end that none of them showed a fault."""
    tabs = []

    def opened(path="", prepare=lambda page: None, **options):
        tabs.append(Tab(*server_and_browser, **options))
        prepare(tabs[-1].page)
        return tabs[-1].open(path)

    yield opened
    faults = [fault for tab in tabs for fault in tab.faults()]
    for tab in tabs:
        tab.close()
    assert faults == [], server_log.read_text()[-4000:]
