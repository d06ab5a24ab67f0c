"""Writing an output so that nothing is ever lost."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from dunary._files import access, system
from dunary._files.access import Access
from dunary._files.file import STANDARD_OUTPUT, File, Path, errors_named


def _exists(name: str) -> FileExistsError:
    return FileExistsError(errno.EEXIST, "File exists; pass overwrite=True to replace it", name)


def _status(name: str) -> os.stat_result | None:
    try:
        return os.stat(name)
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
            os.unlink(self.path)


@contextmanager
def _replacing(
    name: str, old: os.stat_result | None, overwrite: bool, allowed: Access
) -> Iterator[File]:
    target = os.path.realpath(name)  # a link stays a link, to the new contents
    folder = os.path.dirname(target)
    draft = _Draft(folder)
    try:
        with errors_named(name):
            descriptor = draft.open(access.PRIVATE) if old else draft.open_within(allowed)
        yield File(descriptor, name)
        with errors_named(name):
            old = _status(target) or old  # it may have appeared or changed while we worked
            if old and not overwrite:
                raise _exists(name)
            if old:
                access.inherit(target, old, descriptor, draft.path if draft.has_name else None)
                os.fsync(descriptor)  # so that a power cut leaves the old data or the new
            if not draft.has_name:
                system.give_name(descriptor, draft.path)
            draft.close()  # Windows cannot rename an open file
            os.replace(draft.path, target)
            if old:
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
def opened(path: Path | None, overwrite: bool, allowed: Access = access.ANYONE) -> Iterator[File]:
    """Open an output, standard output for None. A regular file appears whole or not at all.

    Open the input inside this, so that it is closed by the time that it may be replaced.
    """
    if path is None:
        yield File(STANDARD_OUTPUT, "standard output", seekable=False)
        return
    name = os.fsdecode(path)
    old = _status(name)
    if old and system.is_own_descriptor(name):
        output = _in_place(name, os.O_WRONLY | os.O_APPEND, holds_data=False)
    elif old and not (stat.S_ISREG(old.st_mode) or stat.S_ISBLK(old.st_mode)):
        output = _in_place(name, os.O_WRONLY, holds_data=False)
    elif old and not overwrite:
        raise _exists(name)
    elif old and stat.S_ISBLK(old.st_mode):
        output = _in_place(name, os.O_WRONLY, holds_data=True)
    else:
        output = _replacing(name, old, overwrite, allowed)
    with output as file:
        yield file


class Writer:
    """Writes any file from its start."""

    def __init__(self, file: File) -> None:
        self._file = file
        self.position = 0

    def write(self, data: bytes | memoryview) -> None:
        self._file.write(data, self.position)
        self.position += len(data)
