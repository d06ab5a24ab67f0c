"""Where the command starts."""

import gc


def main() -> None:
    gc.disable()  # importing makes many objects and little garbage; the command turns it on again
    from dunary import _cli

    _cli.main()


if __name__ == "__main__":
    main()
