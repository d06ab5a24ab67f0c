"""``cycle-on``: a listing, or one member, which may be a file of any size."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import islice

import click

from dunary._bits import values
from dunary._bits.checks import check_has_cycle
from dunary._bits.digits import HEXADECIMAL
from dunary._cli import answers, drivers, inputs, listings, options, outputs, progress, reports
from dunary._cli.needs import check_memory
from dunary._cli.sources import Source
from dunary._cycles.cycle_on import CycleOn
from dunary._cycles.sequence import integers_of
from dunary._files import cycle_on as on_files
from dunary._files import spooling
from dunary._files.file import File, Readable
from dunary._paper import cycle_on_table

_INTEGER_COPIES = 8  # of a driver that is worked out in memory: Drop-T's, or not whole bytes


def _write_member(source: Source, typed: drivers.Drivers, index: int, target: File) -> None:
    with ExitStack() as stack:
        update = stack.enter_context(progress.bar())
        start = stack.enter_context(spooling.seekable(source.argument, update))
        width = 8 * start.size
        check_has_cycle(width)
        in_memory = list(typed.integers(width))
        streamed: list[tuple[Readable, drivers.Rule]] = []
        for file in typed.files:
            if file.is_drop_t:
                loaded = file.source.load(drivers.NEEDS)
                assert isinstance(loaded.value, bytes)
                in_memory.append((int.from_bytes(loaded.value), typed.rule_of(file, loaded.width)))
            else:
                opened = stack.enter_context(spooling.seekable(file.source.argument, update))
                streamed.append((opened, typed.rule_of(file, 8 * opened.size)))
        drivers.check_widest([rule for _, rule in (*in_memory, *streamed)], width)
        tail = 0
        for number, rule in in_memory:
            if rule.width % 8 == 0 and rule.terminus is None:
                streamed.append((on_files.Number(number, rule.width // 8), rule))
            else:
                check_memory("--with", _INTEGER_COPIES * (rule.width // 8))
                tail ^= CycleOn(0, rule.cycle_of(number))[index]
        found = [on_files.Driver(file, rule.ref, rule.spin) for file, rule in streamed]
        on_files.write_member(start, found, index, tail, target, update)


def _list(source: Source, typed: drivers.Drivers, limit: int | None, as_json: bool) -> None:
    given = listings.load(source)
    found = typed.cycle_on(given)
    members = listings.listed(found, limit)
    facts: dict[str, object] = {"width": found.width, "period": len(found), "first_return": None}
    with suppress(ValueError):
        facts["first_return"] = found.first_return()
    listings.report(given, members, facts, as_json)


def _explain(source: Source, typed: drivers.Drivers, limit: int | None, as_json: bool) -> None:
    """The table ends with the return to the start, unless it is cut short. The JSON never does."""
    given = listings.load(source)
    cycles = typed.cycles(given)
    found = drivers.driven_by(given, cycles)
    terms = [integers_of(cycle) for cycle in cycles]
    rows = cycle_on_table.rows(integers_of(found), terms)
    count = listings.count_listed(found, limit)

    def reported(number: int) -> int | str:
        return given.reported(values.as_kind(number, given.width, type(given.value).__name__))

    def spelled(number: int, width: int) -> str:
        if given.notation in ("raw", "hex"):
            return HEXADECIMAL.format(number, width)
        return answers.written(number, width, given.notation)

    if as_json:
        facts = (
            {
                "index": index,
                "drivers": map(reported, row.drivers),
                "xor": None if row.xor is None else reported(row.xor),
                "member": reported(row.member),
            }
            for index, row in enumerate(islice(rows, count))
        )
        reports.as_json({"rows": facts})
        return
    shown = islice(rows, count if count == limit else count + 1)
    reports.table(cycle_on_table.headings(terms), cycle_on_table.cells(shown, terms, spelled))


@click.command("cycle-on")
@inputs.takes()
@inputs.answer
@drivers.declare
@click.option("--at", type=options.INTEGER, metavar="INDEX", help="Give only this member.")
@click.option(
    "--recover", type=options.INTEGER, metavar="INDEX",
    help="The input is the member at this index. Give the start.",
)  # fmt: skip
@click.option("--explain", is_flag=True, help="List the drivers' members and their XOR too.")
@options.ref
@options.reverse
@listings.limit
@options.output
@options.force
@options.as_json
def cycle_on(
    source: Source,
    typed_drivers: Sequence[str],
    driver_files: Sequence[str],
    at: int | None,
    recover: int | None,
    explain: bool,
    ref: int,
    reverse: bool,
    limit: int | None,
    output: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """XOR a string with the members of other cycles in turn.

    This is the paper's Cycle-On. The input is member 0, and the paper halts at first_return,
    which can be before the period ends. With --at or --recover, a file may be of any size.
    It is no cipher: one start with its member reveals the mask for every other start.

    \b
    Examples:
      dunary cycle-on --int 2014 --width 16 --with 1 --with 99 --with 6408 --explain
      dunary cycle-on --int 2014 --width 16 --with 1 --with 99,ref=3,width=8,reverse
      dunary cycle-on --int 2014 --width 16 --with 1 --with 300,drop-t
      dunary cycle-on data.bin --with-file driver.bin --at 1000 -o member.bin
      dunary cycle-on member.bin --with-file driver.bin --recover 1000 -o start.bin
    """
    if at is not None and recover is not None:
        raise click.UsageError("give --at or --recover, not both")
    index = recover if at is None else at  # XORing the same members in again undoes them
    if index is not None and limit is not None:
        raise click.UsageError("--at and --recover list nothing, so they take no --limit")
    if index is not None and explain:
        raise click.UsageError("--explain lists from the start; in place of an index, give --limit")
    if output is not None and (index is None or as_json):
        raise click.UsageError("-o goes with --at or --recover, and not with --json")
    typed = drivers.Drivers(source, typed_drivers, driver_files, ref, reverse)
    if not typed:
        raise click.UsageError("give a driving cycle, by --with or --with-file")
    if index is None:
        (_explain if explain else _list)(source, typed, limit, as_json)
        return
    if as_json:
        given = source.load(listings.NEEDS)
        name = "start" if at is None else "member"
        reports.as_json({name: given.reported(typed.cycle_on(given)[index])})
        return
    # Scripts rely on the hexadecimal that --recover prints when it has only --with.
    prints_hex = at is None and output is None and not driver_files
    is_raw = source.is_raw and not prints_hex
    with outputs.opened(output, force, typed.allowed, binary=is_raw) as target:
        if is_raw:
            _write_member(source, typed, index, target)
        else:
            given = source.load(listings.NEEDS)
            outputs.write_line(target, given.shown(typed.cycle_on(given)[index]))
