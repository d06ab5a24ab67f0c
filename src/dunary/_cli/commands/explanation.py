"""``explain``."""

from typing import Any

import click

from dunary._bits import values
from dunary._cli import inputs, options, reports
from dunary._cli.needs import Needs
from dunary._cli.sources import Input, Source
from dunary._paper import explanation
from dunary._paper.workings import Steps


def _facts(of: str, found: Any, given: Input) -> dict[str, object]:
    if isinstance(found, Steps):
        steps = (_facts(of, step, given) for step in found.steps)
        return {"steps": steps, "result": given.reported(found.result)}
    if of == "construct":
        halves = [half._asdict() for half in found.halves]
        return {
            "parity": found.parity,
            "halves": halves,
            "result": values.read(found.result).text(),
        }
    result = given.reported(found.result)
    if of == "simmons":
        return {"before": found.before, "result": result}
    if of == "drop-t":
        rounds = [each._asdict() for each in found.rounds]
        return {"terminus": found.terminus, "rounds": rounds, "result": result}
    return {"runs": found.runs, "terminus": found.terminus, "codes": found.codes, "result": result}


@click.command()
@inputs.takes()
@click.option(
    "--of", type=click.Choice(list(explanation.WIDEST)), default="step",
    help="What to explain: DUE's step (default), Drop-T, a construction or Simmons' encoding.",
)  # fmt: skip
@click.option(
    "-k", "--steps", type=options.INTEGER, default=1, metavar="K", help="Show each of K in turn."
)
@options.ref
@click.option("--terminus", type=options.BIT, metavar="0|1", help="Drop-T's; 1 by default.")
@click.option("--parity", type=options.BIT, metavar="0|1", help="A construction's; 0 by default.")
@click.option("-d", "--decode", is_flag=True, help="Explain the way back.")
@options.as_json
def explain(source: Source, of: Any, decode: bool, as_json: bool, **settings: Any) -> None:
    """Show the working, as sections 2 and 5 of the paper do.

    \b
    Examples:
      dunary explain --text Hello
      dunary explain --bits 1100110 --decode
      dunary explain --bits 0000 --steps 8
      dunary explain --bits 011 --of drop-t
      dunary explain --bits 1011 --of simmons
    """
    with options.usage():
        explanation.check_settings(of, **settings)
    source = source._replace(may_be_codes=of == "step" and (decode or settings["steps"] < 0))
    given = source.load(Needs(most_bits=explanation.WIDEST[of]))
    options.usable_ref(settings["ref"], given.width)
    found = explanation.explain(given.value, of=of, width=given.width, decode=decode, **settings)
    if as_json:
        reports.as_json(_facts(of, found, given))
    else:
        reports.lines([str(found)])
