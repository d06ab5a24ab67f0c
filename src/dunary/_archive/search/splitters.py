"""Proposes the stages that split a part of the input, from what ``layouts`` finds in it."""

from collections.abc import Iterator
from itertools import islice

from dunary._archive.layouts import boundaries, likeness
from dunary._archive.layouts import records as record_layouts
from dunary._archive.search.drafts import Contest, Output, Proposal, Role
from dunary._archive.stages.regions import covering

_WORTH_A_PLAN = 256  # bytes; fewer cannot repay one
_WORTH_A_SEARCH = 1024  # bytes; fewer show no records


def records(contest: Contest) -> Iterator[Proposal]:
    data, hint = contest.column.values, contest.column.hint
    if len(data) < (_WORTH_A_PLAN if hint else _WORTH_A_SEARCH):
        return
    for stage, rows in islice(
        record_layouts.likely_layouts(data, hint), contest.effort.most_layouts
    ):
        count = (len(data) - stage.head) // stage.size
        # The column of a field with channels is a grid, with a row for each channel.
        rows_of_fields = ([count] if field.channels > 1 else rows for field in stage.fields)
        yield Proposal(stage, [Output(Role.FIELD, each, earlier=None) for each in rows_of_fields])


def regions(contest: Contest) -> Iterator[Proposal]:
    column = contest.column
    data = column.values
    if not (column.hint or column.is_joined) and len(parts := boundaries.parts(data)) > 1:
        groups = likeness.grouped(data, parts, most_size=len(data))
        stage, numbers = covering(0, len(data), [group.places for group in groups])
        yield Proposal(stage, [Output(Role.PART)] * len(numbers))
