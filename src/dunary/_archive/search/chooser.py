"""The one chooser.

A column starts with the plain coder for its role. Then come the *rounds* of the effort, in order.
In each, one kind of stage is proposed for the column, and for every column that its stages so far
have made. A proposal wins if it costs less, by the margin, than what it would replace.

To cost a stage, we run it on the whole column, which is quick, and choose for each column that it
makes by the earlier rounds. To cost a coder, which is slower, we run it on a sample. So every cost
is in real bytes, and none needs correcting.
"""

from collections.abc import Sequence
from operator import is_not

from dunary._archive.format.plans import ENTRY_SIZE, Payload
from dunary._archive.search import coders, shortcuts, trials
from dunary._archive.search.drafts import (
    Column,
    Contest,
    Draft,
    Effort,
    Proposal,
    Role,
    Round,
)
from dunary._archive.search.margin import to_beat
from dunary._archive.stages.frames import Compressor
from dunary._archive.stages.stage import Stage

_HIGHEST_TRIAL_LEVEL = 6  # of zstd; those above are far slower, and rank the rivals much the same
_NODE_BYTES = 12  # of a plan, roughly, with the stage's name
_NUMBER_BYTES = 2  # roughly
_WORTH_A_ROUND = 64  # bytes; of less, a stage could hardly save what its own node costs


def _node_cost(stage: Stage, payloads: Sequence[Payload]) -> int:
    in_the_plan = _NODE_BYTES + (_NUMBER_BYTES * len(stage.numbers()))
    return in_the_plan + sum([ENTRY_SIZE + len(data) for _, data in payloads])


def _total(drafts: Sequence[Draft]) -> int:
    return sum([draft.cost for draft in drafts])


class Chooser:
    """It is for one thread, as its zstd is."""

    def __init__(self, effort: Effort, zstd: Compressor) -> None:
        self._effort = effort
        self._zstd = zstd
        self._trial_zstd = (
            Compressor(_HIGHEST_TRIAL_LEVEL) if zstd.level > _HIGHEST_TRIAL_LEVEL else zstd
        )
        self._worth_a_round = _WORTH_A_ROUND

    def plan(self, part: Column) -> Draft:
        is_quick = self._effort.takes_shortcuts
        return (is_quick and shortcuts.draft_of(part, self._zstd)) or self.choose(part)

    def choose(self, column: Column, rounds: Sequence[Round] | None = None) -> Draft:
        rounds = self._effort.rounds if rounds is None else rounds
        draft = self._coded(column, coders.plain_coder(column))
        if column.role is Role.PART:
            self._worth_a_round = max(_WORTH_A_ROUND, draft.cost // self._effort.slight_share)
        for index, current in enumerate(rounds):
            if column.role in current.roles or draft.parts:
                draft = self._improved(draft, current, rounds[:index])
        return draft

    def finished(self, draft: Draft) -> Draft:
        """Run each coder that has seen only a sample on all of its column, and count anew."""
        _, column, stage, parts, payloads = draft
        if payloads is None:
            payloads = stage.forward(column.values, self._zstd).payloads
        parts = list(map(self.finished, parts))
        return Draft(_node_cost(stage, payloads) + _total(parts), column, stage, parts, payloads)

    def _improved(self, draft: Draft, current: Round, earlier: Sequence[Round]) -> Draft:
        """Play one round: for the columns that a draft's stage makes, and then for its own."""
        is_half_done = draft.column.role is Role.INTEGERS  # its column was worth a round
        if draft.cost < (_WORTH_A_ROUND if is_half_done else self._worth_a_round):
            return draft
        if draft.parts:
            parts = [self._improved(part, current, earlier) for part in draft.parts]
            if any(map(is_not, parts, draft.parts)):
                saved = _total(draft.parts) - _total(parts)
                draft = draft._replace(cost=draft.cost - saved, parts=parts)
        if draft.column.role not in current.roles:
            return draft
        contest = Contest(draft.column, self._effort, draft)
        for proposal in current.propose(contest):
            if current.is_exact:
                contest.best = self.finished(contest.best)
            limit = to_beat(contest.best.cost, current.margin)
            cost_of = self._costed_exactly if current.is_exact else self._costed
            rival = cost_of(draft.column, proposal, earlier, limit + int(limit * current.doubt))
            if rival and rival.cost < limit:
                contest.best = rival
        return contest.best

    def _costed(
        self, column: Column, proposal: Proposal, rounds: Sequence[Round], limit: int
    ) -> Draft | None:
        """Return a proposal's draft. Give up if it reaches the limit with columns still to go."""
        stage, outputs = proposal
        if stage.IS_CODER:
            return self._coded(column, stage)
        made = stage.forward(column.values, self._zstd)
        cost = _node_cost(stage, made.payloads)
        pairs = list(zip(made.columns, outputs, strict=True))
        # Fields go in order, as each may lean on those before. Otherwise the last is the dearest.
        order = 1 if outputs[0].earlier is None else -1
        parts: list[Draft] = []
        for values, (role, rows, earlier) in pairs[::order]:
            if cost >= limit:
                return None
            may_lean_on = tuple(parts) if earlier is None else earlier
            parts.append(self.choose(Column(values, role, rows, may_lean_on), rounds))
            cost += parts[-1].cost
        return Draft(cost, column, stage, parts[::order], made.payloads)

    def _costed_exactly(
        self, column: Column, proposal: Proposal, rounds: Sequence[Round], limit: int
    ) -> Draft | None:
        """The same for whole columns, unless its samples show that a proposal is far behind."""
        if proposal.stage.IS_CODER:
            return self.finished(Draft(0, column, proposal.stage, (), None))
        draft = self._costed(column, proposal, rounds, limit)
        return self.finished(draft) if draft and draft.cost < limit else None

    def _coded(self, column: Column, coder: Stage) -> Draft:
        trial = trials.of_coder(coder, column.values, self._effort, self._trial_zstd)
        cost = _node_cost(coder, trial.payloads) + trial.unseen
        is_final = trial.is_whole and self._trial_zstd is self._zstd
        return Draft(cost, column, coder, (), trial.payloads if is_final else None)
