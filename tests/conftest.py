import gc
import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from fmeca.cli import app
from fmeca.cli.naming import CommandLine
from fmeca.errors import named_by

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# The workers fill the cores already, and on small tables Polars' own threads only wait for each other.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("POLARS_MAX_THREADS", "1")
# As in the command: there are many objects and few cycles, so collecting often only costs time.
gc.set_threshold(100_000)


def _failed_if_skipped(report):
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"CI allows no skipped test. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failed_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failed_if_skipped((yield))


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture
def brake_pad(root):
    return root / "examples" / "brake-pad.csv"


@pytest.fixture
def text_file(tmp_path):
    """Write lines to a file, and give its path."""

    def write(*lines, name="sheet.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write


@pytest.fixture
def command_line():
    """Have the library's messages name options as flags, as they do under a command."""
    with named_by(CommandLine()):
        yield


@pytest.fixture
def run():
    """Run a command, which must end with the code given and with no traceback."""

    def invoke(*arguments, code=0):
        result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture
def run_json(run):
    return lambda *arguments, code=0: json.loads(run(*arguments, "--format", "json", code=code).stdout)


@pytest.fixture(scope="session")
def study_folder(tmp_path_factory):
    """Write each table's lines to a CSV file in a new folder, and give its path."""

    def write(**tables):
        folder = tmp_path_factory.mktemp("study")
        for name, lines in tables.items():
            (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return folder

    return write
