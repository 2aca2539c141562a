"""The progress of long work, on standard error."""
from __future__ import annotations

import sys
import time

QUIET_SECONDS = 2.0


class ProgressLine:
    """A terminal or a notebook gets one line that is rewritten, and a log a line now and then."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = QUIET_SECONDS
        self._width = 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        seconds = time.monotonic() - self._start
        if seconds < self._due or sys.stderr is None:
            return
        count = f" {done} of {total}" if total else f" {done}" if done else ""
        text = f"eagl: {stage}{count}, {seconds:.0f} s"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = max(self._width, len(text))
            self._due = seconds + 0.25
        else:
            print(text, file=sys.stderr, flush=True)
            self._due = seconds + 30

    def __enter__(self) -> ProgressLine:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
