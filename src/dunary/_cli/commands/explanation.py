"""``explain``."""

import click

from dunary._cli import inputs, options, reports
from dunary._cli.needs import Needs
from dunary._paper import explanation


@click.command()
@inputs.takes()
@options.ref
@click.option("--decode", is_flag=True, help="Explain a step back.")
@options.as_json
def explain(source: inputs.Source, ref: int, decode: bool, as_json: bool) -> None:
    """Show how one step goes, as section 2 of the paper does.

    \b
    Examples:
      dunary explain --text Hello
      dunary explain --bits 1100110 --decode
    """
    given = source.load(Needs(most_bits=explanation.WIDEST))
    ref = options.usable_ref(ref, given.width)
    step = explanation.explain(given.value, ref=ref, width=given.width, decode=decode)
    if as_json:
        parts = {"runs": step.runs, "terminus": step.terminus, "codes": step.codes}
        reports.as_json({**parts, "result": given.reported(step.result)})
    else:
        reports.lines([str(step)])
