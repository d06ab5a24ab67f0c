"""Where the commands start."""

import gc


def main() -> None:
    gc.disable()  # importing makes many objects and little garbage; the command turns it on again
    from dunary import _cli

    _cli.main()


def duz() -> None:
    gc.disable()
    from dunary._cli import running
    from dunary._cli.duz import command

    running.as_a_process(command.run)


if __name__ == "__main__":
    main()
