"""``info``, ``paper`` and ``help``."""

from collections import Counter

import click

import dunary
from dunary._bits.checks import counted
from dunary._cli import options, reports, running
from dunary._kernels import threads

_MARGIN = 12  # columns, for the name of a section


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
@click.argument("section", required=False, metavar="[SECTION]")
@options.as_json
def paper(section: str | None, as_json: bool) -> None:
    """Recompute each claim of the paper, with a command to show it.

    A claim holds, is corrected by a counter-example, or FAILS, which makes the exit status 1.

    \b
    Examples:
      dunary paper
      dunary paper 4.1
    """
    from dunary._paper import claims_of, findings

    with options.usage():
        claims = claims_of(section)
    found = list(findings(claims))
    verdicts = Counter(finding.verdict for finding in found)
    cause = f"{verdicts['FAILS']} of {len(found)} claims fail with this installation"
    with running.failing_afterwards(cause if verdicts["FAILS"] else None):
        if as_json:
            reports.as_json([finding._asdict() for finding in found])
        else:
            for each in found:
                sentence = reports.wrapped(each.section.ljust(_MARGIN), each.sentence())
                reports.lines([sentence, reports.command(_MARGIN, each.command)])
            count = (
                f"{counted(len(found), 'claim')}: {verdicts['holds']} hold, "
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
