"""``info``, ``paper`` and ``help``."""

from collections import Counter

import click

import dunary
from dunary._cli import options, reports, running
from dunary._kernels import threads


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
        "threads": threads.cores(),
    }
    if as_json:
        reports.as_json(facts)
    else:
        reports.fields({**facts, "backends": ", ".join(dunary.backends())})


@click.command()
@options.as_json
def paper(as_json: bool) -> None:
    """Recompute each claim of the paper with the installed code.

    A claim holds, is corrected by a counter-example, or FAILS, which makes the exit status 1.

    \b
    Example:
      dunary paper
    """
    from dunary._paper import findings

    found = list(findings())
    verdicts = Counter(finding.verdict for finding in found)
    cause = f"{verdicts['FAILS']} of {len(found)} claims fail with this installation"
    with running.failing_afterwards(cause if verdicts["FAILS"] else None):
        if as_json:
            reports.as_json([finding._asdict() for finding in found])
        else:
            reports.lines(reports.wrapped(f"{each.section:<12}", each.sentence()) for each in found)
            count = (
                f"{len(found)} claims: {verdicts['holds']} hold, "
                f"{verdicts['corrected']} are corrected, {verdicts['FAILS']} fail."
            )
            reports.lines(["", reports.wrapped("", count)])


@click.command()
@click.argument("name", required=False, metavar="[COMMAND]")
@click.pass_context
def help(ctx: click.Context, name: str | None) -> None:
    """Show a command's options, or list the commands.

    \b
    Example:
      dunary help encode
    """
    shown = ctx.find_root()
    if name is not None:
        assert isinstance(shown.command, click.Group)
        _, command, _ = shown.command.resolve_command(shown, [name])
        assert command
        shown = click.Context(command, shown, name)
    reports.lines([shown.get_help()])
