"""The `hedgerow` command, which the package carries as a program of its own."""

import os
import signal
import sys


def main() -> None:
    # Python ignores these, and a program that it starts would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), "bin", "hedgerow"), ["hedgerow", *sys.argv[1:]])


if __name__ == "__main__":
    main()
