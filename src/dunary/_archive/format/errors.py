"""What can be wrong with an archive."""

from dunary._kernels.public import public

SALVAGE = "duz --salvage restores what is intact"
REPAIR = "duz --repair keeps its whole blocks, and gives it an end"

_LONGEST_NAME = 40  # characters of a stage's name that a message shows


@public
class ArchiveError(ValueError):
    """An archive is damaged, foreign or of a newer version, or it gives more than ``max_size``.

    >>> try:
    ...     decompress(compress(b"Hello")[:-1])
    ... except ArchiveError as error:
    ...     print(*str(error).split("; "), sep="\\n")
    the archive is cut short at byte 44
    duz --repair keeps its whole blocks, and gives it an end
    """


class Malformed(Exception):
    """A fault inside a block. The reader, which knows the block's place, reports it."""


class UnknownStage(Malformed):
    pass


class MissingModule(Malformed):
    """It holds a stage's name, and that of the standard module which this Python lacks."""


def damaged(position: int, cause: str) -> ArchiveError:
    return ArchiveError(f"the archive is damaged at byte {position:,}: {cause}; {SALVAGE}")


def newer(position: int, unknown: str) -> ArchiveError:
    return ArchiveError(
        f"the block at byte {position:,} has {unknown}, which this dunary does not know; "
        "it is of a newer format, and may need a newer dunary. If it is damaged, " + SALVAGE
    )


def in_block(position: int, fault: Malformed) -> ArchiveError:
    if isinstance(fault, MissingModule):
        stage, module = fault.args
        return ArchiveError(
            f"the block at byte {position:,} needs {stage}, and this Python was built without its "
            f"module {module}; the archive is not at fault, so use another Python, or unduz"
        )
    if isinstance(fault, UnknownStage):
        return newer(position, f"the stage {fault.args[0][:_LONGEST_NAME]!r}")
    return damaged(position, f"in the block there, {fault}")


def bounded(value: int, what: str, least: int, most: int) -> int:
    if not least <= value <= most:
        raise Malformed(f"{what} is {value:,}, outside its limits of {least:,} to {most:,}")
    return value
