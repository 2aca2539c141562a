"""A pytest plugin. With EAGL_NO_SKIPS set, a test that would be skipped fails.

So a missing oracle, or a Slurm that will not start, cannot pass unseen. Only the paper's data sets
may be absent, since they are not ours to distribute.
"""
import os

import pytest

EXCUSED = "EAGL_DATA_DIR is not set"


def fail_if_skipped(report):
    if "EAGL_NO_SKIPS" in os.environ and report.skipped and EXCUSED not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"EAGL_NO_SKIPS is set, and this was skipped: {report.longrepr}"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    fail_if_skipped((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    fail_if_skipped((yield).get_result())
