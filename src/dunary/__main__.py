"""Where the commands start."""

import gc
import os
import signal


def _prepare() -> None:
    """Do what must come before any import."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # there is nothing to clean up yet
    # A file that we open must not take the number of a standard stream that is closed. A folder
    # holds the place, as it can be neither read nor written, even by the name /dev/stdin.
    while (descriptor := os.open(os.devnull if os.name == "nt" else "/", os.O_RDONLY)) <= 2:
        pass
    os.close(descriptor)
    gc.disable()  # importing makes many objects and little garbage; the command turns it on again


def main() -> None:
    _prepare()
    from dunary import _cli

    _cli.main()


def duz() -> None:
    _prepare()
    from dunary._cli import running
    from dunary._cli.duz import command

    running.as_a_process(command.run)


if __name__ == "__main__":
    main()
