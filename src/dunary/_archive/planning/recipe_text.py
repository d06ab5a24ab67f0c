"""A recipe as text, and back. docs/recipes.md has the form. Users keep such text."""

import re
from collections import deque
from functools import lru_cache

from dunary._archive.format.errors import Malformed, UnknownStage, bounded
from dunary._archive.format.plans import MAX_DEPTH
from dunary._archive.stages.bins import Bins
from dunary._archive.stages.cells import Cells
from dunary._archive.stages.contexts import Contexts
from dunary._archive.stages.decimal import Decimal
from dunary._archive.stages.dictionary import Dictionary
from dunary._archive.stages.due import Due
from dunary._archive.stages.factor import Factor
from dunary._archive.stages.fixed import Fixed
from dunary._archive.stages.lanes import Lanes
from dunary._archive.stages.linear import Linear
from dunary._archive.stages.missing import Missing
from dunary._archive.stages.near.stage import Near
from dunary._archive.stages.patterns import Patterns
from dunary._archive.stages.plain import Bytes
from dunary._archive.stages.points import Points
from dunary._archive.stages.predict import Predict
from dunary._archive.stages.recipes import Place, Recipe
from dunary._archive.stages.records import Records
from dunary._archive.stages.regions import Regions
from dunary._archive.stages.stage import Choices, Stage
from dunary._archive.stages.steps import Steps
from dunary._archive.stages.words import Bzip2, Lzma

VERSION = 1
LONGEST = 4 << 20  # characters; the largest plan that a reader takes would need under half of that

_ALL: tuple[type[Stage], ...] = (
    Regions,
    Records,
    Cells,
    Patterns,
    Lanes,
    Decimal,
    Linear,
    Fixed,
    Factor,
    Dictionary,
    Steps,
    Predict,
    Near,
    Due,
    Bins,
    Contexts,
    Bytes,
    Bzip2,
    Lzma,
    Missing,
    Points,
)
STAGES = {stage.NAME: stage for stage in _ALL}

_TITLE = "duz-recipe-"
_HEAD = re.compile(rf"\ufeff?\s*{_TITLE}([1-9][0-9]{{0,8}})(?![^\s(])")
_WORD = re.compile(r"[()]|[^\s()]+")
_NAME = re.compile(r"[a-z][a-z0-9_]*")
_NUMBER = re.compile(r"-?[0-9]{1,20}")
_PLACE = re.compile(r"@[0-9]{1,5}(?:\.[0-9]{1,5})*")
_SHOWN = 20  # characters of a word, in a message


def _node_text(recipe: Recipe) -> str:
    stage, children, references = recipe
    places = ["@" + ".".join(map(str, place)) for place in references]
    words = [stage.NAME, *map(str, stage.choices()), *places, *map(_node_text, children)]
    return f"({' '.join(words)})"


def text_of(recipe: Recipe) -> str:
    return f"{_TITLE}{VERSION} {_node_text(recipe)}"


class _Parser:
    def __init__(self, text: str) -> None:
        self.words: deque[str] = deque(_WORD.findall(text))
        self._ended: set[Place] = set()

    def _next(self) -> str:
        if not self.words:
            raise Malformed("it is cut short")
        return self.words[0]

    def _take(self, wanted: str, what: str) -> str:
        if not re.fullmatch(wanted, self._next()):
            raise Malformed(f"it has {self._next()[:_SHOWN]!r} in place of {what}")
        return self.words.popleft()

    def _take_all(self, pattern: re.Pattern[str]) -> list[str]:
        found = []
        while pattern.fullmatch(self._next()):
            found.append(self.words.popleft())
        return found

    def node(self, place: Place) -> Recipe:
        bounded(len(place), "the depth of a stage", 0, MAX_DEPTH)
        self._take(r"\(", "an opening bracket")
        name = self._take(_NAME.pattern, "a stage's name")
        if name not in STAGES:
            raise UnknownStage(name)
        choices = Choices(list(map(int, self._take_all(_NUMBER))))
        stage = STAGES[name].chosen(choices)
        if choices:
            raise Malformed(f"the stage {name} has too many numbers")

        references = [tuple(map(int, word[1:].split("."))) for word in self._take_all(_PLACE)]
        bounded(len(references), f"the count of references of {name}", 0, stage.MOST_REFERENCES)
        if not self._ended.issuperset(references):
            raise Malformed(f"the stage {name} refers to one that does not end before it")

        children: list[Recipe] = []
        while self._next() == "(":
            children.append(self.node((*place, len(children))))
        self._take(r"\)", "a closing bracket")
        if bool(children) == stage.IS_CODER:
            raise Malformed(f"the stage {name} must have {'no ' if children else ''}children")
        self._ended.add(place)
        return Recipe(stage, tuple(children), tuple(references))


def _parsed(text: str) -> Recipe | None:
    bounded(len(text), "its length", 0, LONGEST)
    head = _HEAD.match(text)
    if not head:
        raise Malformed(f"it does not start with {_TITLE}{VERSION}")
    if int(head[1]) > VERSION:
        return None
    parser = _Parser(text[head.end() :])
    try:
        recipe = parser.node(place=())
    except UnknownStage:
        return None
    if parser.words:
        raise Malformed("it goes on after its last bracket")
    return recipe


@lru_cache(maxsize=64)
def recipe_in(text: str) -> Recipe | None:
    """Return None if it is from a newer release: it has a later version, or a stage that is new."""
    try:
        return _parsed(text)
    except Malformed as fault:
        raise ValueError(f"recipe is not text that find_recipe gave: {fault}") from None
