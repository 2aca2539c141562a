"""The `eagl` command, which is a program inside the package."""
import os
import signal
import sys

from ._running import refuse_on_windows


def main() -> None:
    try:
        refuse_on_windows()
    except OSError as error:
        sys.exit(f"error: {error}")
    program = os.path.join(os.path.dirname(__file__), "bin", "eagl")
    os.environ.setdefault("EAGL_PARQUET_PYTHON", sys.executable)

    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
