"""``info``."""

import click

import dunary
from dunary import _threads
from dunary._cli import options, reports


@click.command()
@options.as_json
def info(as_json: bool) -> None:
    """Show the version and the back ends.

    DUNARY_BACKEND forces a back end, and DUNARY_THREADS sets the number of threads.

    \b
    Example:
      dunary info --json
    """
    facts = {
        "version": dunary.__version__,
        "backend": dunary.backend(),
        "backends": dunary.backends(),
        "threads": _threads.cores(),
    }
    if as_json:
        reports.as_json(facts)
    else:
        reports.fields({**facts, "backends": ", ".join(dunary.backends())})
