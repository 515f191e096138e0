import sys

import pytest

from ncmi_ns3.cli import main


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips", action="store_true", help="Fail a test that lacks a tool, instead of skipping it."
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
    return report


@pytest.fixture
def ncmi(monkeypatch, capsys):
    """The command line: its exit status, output and errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ncmi", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
