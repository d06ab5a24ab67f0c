"""Writing an output so that nothing is ever lost."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from dunary._files import access, system
from dunary._files.access import Access, Model
from dunary._files.file import STANDARD_OUTPUT, File, Path, check_is_open, errors_named

_HOLE = 32 << 10  # bytes; the shortest that is left, as zstd's is
_ZEROS = bytes(_HOLE)


def _exists(name: str) -> FileExistsError:
    return FileExistsError(errno.EEXIST, "File exists; pass overwrite=True to replace it", name)


def _status(name: str, of_a_link: bool = False) -> os.stat_result | None:
    try:
        return os.lstat(name) if of_a_link else os.stat(name)
    except FileNotFoundError:
        if not os.path.basename(name):
            raise
        return None


class _Draft:
    """A file beside the target, which takes the target's name once it is whole."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self.path = os.path.join(folder, f".dunary-{os.urandom(8).hex()}.tmp")
        self.descriptor: int | None = None
        self.has_name = False

    def open(self, mode: int) -> int:
        self.descriptor = system.open_nameless(self._folder, mode)
        self.has_name = self.descriptor is None
        if self.descriptor is None:
            flags = os.O_RDWR | os.O_CREAT | os.O_EXCL
            self.descriptor = system.open_binary(self.path, flags, mode)
        return self.descriptor

    def open_within(self, allowed: Access) -> int:
        descriptor = self.open(allowed.mode)
        mode = allowed.mode_beside(descriptor)
        if mode == allowed.mode:
            return descriptor
        self.discard()  # a change of mode would not shut out someone who has it open already
        return self.open(mode)

    def close(self) -> None:
        descriptor = self.descriptor
        self.descriptor = None
        if descriptor is not None:
            os.close(descriptor)

    def discard(self) -> None:
        with suppress(OSError):
            self.close()
        with suppress(OSError):
            system.remove(self.path)


class Likeness(NamedTuple):
    """How an output is finished."""

    model: Model | None = (
        None  # whose times it takes, and unless it replaces a file its permissions
    )
    is_fresh: bool = False  # it takes the name itself, even of a link, and nothing from what had it
    is_synced: bool = False  # even if it replaces nothing


_PLAIN = Likeness()


@contextmanager
def _replacing(
    name: str, old: os.stat_result | None, overwrite: bool, allowed: Access, likeness: Likeness
) -> Iterator[File]:
    model, is_fresh, is_synced = likeness
    if is_fresh:
        target = os.path.join(os.path.realpath(os.path.dirname(name)), os.path.basename(name))
    else:
        target = os.path.realpath(name)  # a link stays a link, to the new contents
    folder = os.path.dirname(target)
    draft = _Draft(folder)
    try:
        with errors_named(name):
            inherits = old and not is_fresh
            descriptor = draft.open(access.PRIVATE) if inherits else draft.open_within(allowed)
        yield File(descriptor, name)
        with errors_named(name):
            old = _status(target, is_fresh) or old  # it may have appeared or changed meanwhile
            if old and not overwrite:
                raise _exists(name)
            path = draft.path if draft.has_name else None
            if model:  # first, as only the owner may
                system.set_times(descriptor, path, model.status)
            if old and not is_fresh:
                access.inherit(target, old, descriptor, path)
            elif model:
                access.take_after(model, descriptor, path)
            if old or is_synced:
                os.fsync(descriptor)  # so that a power cut leaves the old data or the new
            if not draft.has_name:
                system.give_name(descriptor, draft.path)
            draft.close()  # Windows cannot rename an open file
            system.replace(draft.path, target)
            if old or is_synced:
                system.sync_folder(folder)
    finally:
        draft.discard()


@contextmanager
def _in_place(name: str, flags: int, holds_data: bool) -> Iterator[File]:
    descriptor = system.open_binary(name, flags)
    try:
        yield File(descriptor, name, seekable=False)
        if holds_data:
            with errors_named(name):
                os.fsync(descriptor)
    finally:
        with errors_named(name):
            os.close(descriptor)


@contextmanager
def opened(
    path: Path | None, overwrite: bool, allowed: Access = access.ANYONE, likeness: Likeness = _PLAIN
) -> Iterator[File]:
    """Open an output, standard output for None. A regular file appears whole or not at all.

    Open the input inside this, so that it is closed by the time that it may be replaced.
    """
    if path is None:
        check_is_open(sys.__stdout__, "standard output")
        yield File(STANDARD_OUTPUT, "standard output", seekable=False)
        return
    name = os.fsdecode(path)
    old = _status(name, of_a_link=likeness.is_fresh)
    is_special = old and stat.S_IFMT(old.st_mode) not in (stat.S_IFREG, stat.S_IFLNK, stat.S_IFBLK)
    if old and likeness.is_fresh and not stat.S_ISDIR(old.st_mode):
        # The user did not name this pipe or device, so it is not written to.
        if not overwrite:
            raise _exists(name)
        output = _replacing(name, old, overwrite, allowed, likeness)
    elif old and system.is_own_descriptor(name):
        output = _in_place(name, os.O_WRONLY | os.O_APPEND, holds_data=False)
    elif is_special:
        output = _in_place(name, os.O_WRONLY, holds_data=False)
    elif old and not overwrite:
        raise _exists(name)
    elif old and stat.S_ISBLK(old.st_mode):
        output = _in_place(name, os.O_WRONLY, holds_data=True)
    else:
        output = _replacing(name, old, overwrite, allowed, likeness)
    with output as file:
        yield file


class Writer:
    """Writes any file from its start."""

    def __init__(self, file: File) -> None:
        self._file = file
        self.position = 0

    @property
    def is_a_new_file(self) -> bool:
        """Or else it is a pipe, a device, or a file that someone else opened."""
        return self._file.seekable

    def write(self, data: bytes | memoryview) -> None:
        self._file.write(data, self.position)
        self.position += len(data)

    def write_zeros(self, count: int) -> None:
        for done in range(0, count, _HOLE):
            self.write(_ZEROS[: count - done])


class SparseWriter(Writer):
    """Leaves a hole for each long run of zeros, if the file is a new one. Call ``finish`` last."""

    def write(self, data: bytes | memoryview) -> None:
        view = memoryview(data)
        start = 0  # of what is still to be written
        if self.is_a_new_file:
            for at in range(-self.position % _HOLE, len(view) - _HOLE + 1, _HOLE):
                if not view[at] and _ZEROS.startswith(view[at : at + _HOLE]):
                    super().write(view[start:at])
                    self.position += _HOLE
                    start = at + _HOLE
        super().write(view[start:])

    def write_zeros(self, count: int) -> None:
        if self.is_a_new_file:
            self.position += count
        else:
            super().write_zeros(count)

    def finish(self) -> None:
        if self.is_a_new_file:
            with errors_named(self._file.name):
                os.ftruncate(self._file.descriptor, self.position)
