"""These tests read the site that `make book` leaves in _build/html."""

from pathlib import Path

import pytest
from chromium import NoBrowserError, chromium

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "_build" / "html"


def pytest_generate_tests(metafunc):
    """A test that asks for `name` runs once for each page, such as "chapters/quickstart"."""
    if "name" in metafunc.fixturenames:
        pages = sorted(
            path for path in ROOT.glob("chapters/**/*.md") if ".ipynb_checkpoints" not in path.parts
        )
        metafunc.parametrize(
            "name", [p.relative_to(ROOT).with_suffix("").as_posix() for p in pages]
        )


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").is_file():
        pytest.skip("the book is not built: run `make book`")
    return SITE


@pytest.fixture(scope="module")
def browser(site):
    try:
        with chromium() as started:
            yield started
    except NoBrowserError as error:
        pytest.skip(str(error))
