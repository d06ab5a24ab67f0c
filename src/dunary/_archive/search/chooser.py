"""The one chooser.

A column starts with the plain coder for its role. Then come the *rounds* of the effort, in order.
In each, one kind of stage is proposed for the column, and for every column that its stages so far
have made. A proposal wins if it costs less, by the margin, than what it would replace.

To cost a stage, we run it on the whole column, which is quick, and choose for each column that it
makes by the earlier rounds. To cost a coder, which is slower, we run it on a sample. So every cost
is in real bytes, and none needs correcting.

The time is bounded by a count of *work*, and not by a clock, so that every machine makes the same
archive. A coder's trial is one unit. As the budget runs out, the less needful rounds are left out.
"""

from collections.abc import Sequence
from operator import is_not

from dunary._archive.search import coders, trials
from dunary._archive.search.candidates import (
    Candidate,
    Column,
    Effort,
    Proposal,
    Role,
    Round,
    SearchState,
)
from dunary._archive.search.margin import to_beat
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.plain import Bytes
from dunary._archive.stages.regions import Regions
from dunary._archive.stages.stage import Outputs, Stage, Unfit

_HIGHEST_TRIAL_LEVEL = 6  # of zstd; those above are far slower, and rank the rivals much the same
_WORTH_A_ROUND = 64  # bytes; of less, a stage could hardly save what its own node costs
_SLIGHT_AMONG_OTHERS = 6  # of its fair share of zstd's cost, which bins alone may halve
_BYTES_PER_WORK = 256 << 10  # that a stage runs on, in about the time of a trial


def _total(candidates: Sequence[Candidate]) -> int:
    return sum([candidate.cost for candidate in candidates])


def _with_references_kept(old: Sequence[Candidate], new: Sequence[Candidate]) -> list[Candidate]:
    """A new stage for a column does away with the columns under it, which another may refer to."""
    referred_to = {
        id(reference.values)
        for sibling in (*old, *new)
        for each in sibling.tree()
        for reference in each.references
    }

    def needed(candidate: Candidate) -> set[int]:
        return referred_to & {id(each.column.values) for each in candidate.tree()}

    return [
        after if after is before or needed(before) <= needed(after) else before
        for before, after in zip(old, new, strict=True)
    ]


class Chooser:
    """It is for one thread, as its zstd is."""

    def __init__(self, effort: Effort, zstd: Compressor) -> None:
        self._effort = effort
        self._zstd = zstd
        self._trial_zstd = (
            Compressor(_HIGHEST_TRIAL_LEVEL) if zstd.level > _HIGHEST_TRIAL_LEVEL else zstd
        )
        self._work = 0.0
        self._budget = 0

    def choose(self, part: Column, rounds: Sequence[Round] | None = None) -> Candidate:
        """A part has a budget of its own, so what one wastes is not taken from the next."""
        outer = self._work, self._budget
        self._work, self._budget = 0, self._effort.budget(len(part.values), is_whole=not rounds)
        candidate = self._chosen(part, rounds or self._effort.rounds)
        self._work, self._budget = outer
        return candidate

    def _can_afford(self, current: Round) -> bool:
        return self._work < current.budgets * self._budget

    def _chosen(self, column: Column, rounds: Sequence[Round]) -> Candidate:
        if not len(column.values):  # the plan will leave it out
            return Candidate(0, column, Bytes(), Outputs(Bytes.NAME))
        candidate = self._coded(column, coders.plain_coder(column))
        if isinstance(candidate.stage, Bytes):
            column = column._replace(plain_cost=candidate.cost)
            if column.role is Role.PART:
                least_cost = max(_WORTH_A_ROUND, candidate.cost // self._effort.slight_share)
                column = column._replace(least_cost=max(least_cost, column.least_cost))
            candidate = candidate._replace(column=column)
        for index, current in enumerate(rounds):
            if column.role in current.roles or candidate.children:
                candidate = self._improved(candidate, current, rounds[:index])
        return candidate

    def _finished(self, candidate: Candidate) -> Candidate:
        """Run each coder that has seen only a sample on all of its column, and count anew."""
        _, column, stage, outputs, children, references = candidate
        outputs = outputs or stage.forward(column.values, (), self._zstd)
        children = list(map(self._finished, children))
        cost = outputs.cost + _total(children)
        return Candidate(cost, column, stage, outputs, children, references)

    def _improved(
        self, candidate: Candidate, current: Round, earlier: Sequence[Round]
    ) -> Candidate:
        """Play one round: for the columns that a candidate's stage makes, and then for its own."""
        is_half_done = candidate.column.role is Role.INTEGERS  # its column was worth a round
        if candidate.cost < (_WORTH_A_ROUND if is_half_done else candidate.column.least_cost):
            return candidate
        if candidate.children:
            children = [self._improved(child, current, earlier) for child in candidate.children]
            if any(map(is_not, children, candidate.children)):
                children = _with_references_kept(candidate.children, children)
                saved = _total(candidate.children) - _total(children)
                candidate = candidate._replace(cost=candidate.cost - saved, children=children)
        if candidate.column.role not in current.roles or not self._can_afford(current):
            return candidate
        state = SearchState(candidate.column, self._effort, candidate)
        for proposal in current.propose(state):
            if current.is_exact:
                state.best = self._finished(state.best)
            limit = to_beat(state.best.cost, current.margin)
            cost_of = self._costed_exactly if current.is_exact else self._costed
            rival = cost_of(
                candidate.column, proposal, earlier, limit + int(limit * current.tolerance)
            )
            if rival and rival.cost < limit:
                state.best = rival
            if not self._can_afford(current):
                break
        return state.best

    def _costed(
        self, column: Column, proposal: Proposal, rounds: Sequence[Round], limit: int
    ) -> Candidate | None:
        """Return a proposal's candidate. Give up if it reaches the limit with columns to go."""
        stage, described, references, outputs = proposal
        if stage.IS_CODER:
            return self._coded(column, stage)
        try:
            others = [each.values for each in references]
            outputs = outputs or stage.forward(column.values, others, self._zstd)
        except Unfit:
            return None
        self._work += column.values.nbytes / _BYTES_PER_WORK
        cost = outputs.cost
        # Fields go in order, as each may refer to those before. Otherwise the last is the dearest.
        order = 1 if described[0].earlier is None else -1
        least_cost = column.least_cost
        if (
            column.role is Role.PART
        ):  # in a wide table every column is slight, and together all count
            fair_share = column.plain_cost // len(described)
            least_cost = min(least_cost, max(_WORTH_A_ROUND, fair_share // _SLIGHT_AMONG_OTHERS))
        children: list[Candidate] = []
        for index in range(len(described))[::order]:
            if cost >= limit:
                return None
            role, grid, earlier, hint = described[index]
            earlier = tuple(children) if earlier is None else earlier
            place = (*column.place, index)
            child = Column(outputs.columns[index], role, grid, earlier, place, least_cost, hint)
            is_a_region = isinstance(stage, Regions)
            children.append(
                self.choose(child, rounds) if is_a_region else self._chosen(child, rounds)
            )
            cost += children[-1].cost
        return Candidate(cost, column, stage, outputs, children[::order], references)

    def _costed_exactly(
        self, column: Column, proposal: Proposal, rounds: Sequence[Round], limit: int
    ) -> Candidate | None:
        """The same for whole columns, unless its samples show that a proposal is far behind."""
        if proposal.stage.IS_CODER:
            return self._finished(Candidate(0, column, proposal.stage, None))
        candidate = self._costed(column, proposal, rounds, limit)
        return self._finished(candidate) if candidate and candidate.cost < limit else None

    def _coded(self, column: Column, coder: Stage) -> Candidate:
        self._work += 1
        trial = trials.of_coder(coder, column.values, self._effort, self._trial_zstd)
        is_final = trial.is_whole and self._trial_zstd is self._zstd
        cost = trial.outputs.cost + trial.unseen
        return Candidate(cost, column, coder, trial.outputs if is_final else None)
