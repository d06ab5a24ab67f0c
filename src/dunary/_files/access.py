"""Who may read an output: no more than could read its input, or the file that it replaces."""

import os
import stat
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from dunary._files import system
from dunary._files.file import STANDARD_INPUT, Path

PRIVATE = 0o600
_READ_AND_WRITE = 0o666
_PERMISSIONS = 0o777

_ACL = "system.posix_acl_access"
_TIED_TO_CONTENTS = ("security.capability", "security.ima", "security.evm")


def _for_any_group(mode: int) -> int:
    """Leave the group and the others only what both had, so that it is safe in any group."""
    shared = (mode >> 3) & mode & 0o7
    return (mode & 0o700) | (shared << 3) | shared


class Access(NamedTuple):
    """The most that a new file may allow. The umask still applies."""

    mode: int = _READ_AND_WRITE
    group: int | None = None  # whom the group's bits are meant for

    def mode_beside(self, descriptor: int) -> int:
        """Return the mode that is safe, given the group and ACL that a new file there gets."""
        is_same_group = self.group in (None, os.fstat(descriptor).st_gid)
        if is_same_group and _ACL not in system.attribute_names(descriptor):
            return self.mode
        return _for_any_group(self.mode)


ANYONE = Access()


def of_input(path: Path | None) -> Access:
    """Return what an output made from this input may allow. None is standard input."""
    file = STANDARD_INPUT if path is None else os.fspath(path)
    try:
        status = os.stat(file)
    except OSError:
        return Access(PRIVATE)  # opening it will say what is wrong
    if not (stat.S_ISREG(status.st_mode) or stat.S_ISBLK(status.st_mode)):
        return ANYONE
    if _ACL in system.attribute_names(file):  # then the mode does not say who is shut out
        return Access(status.st_mode & PRIVATE)
    return Access(status.st_mode & _READ_AND_WRITE, status.st_gid)


def within_all(each: Iterable[Access]) -> Access:
    """Return what an output that holds several inputs may allow."""
    mode = _READ_AND_WRITE
    for allowed in each:
        mode &= _for_any_group(allowed.mode)
    return Access(mode)


class Model(NamedTuple):
    """A file for an output to take after, as it was before it was read."""

    path: str
    status: os.stat_result


def model_of(path: str | None) -> Model | None:
    with suppress(OSError):  # opening it will say what is wrong
        if path is not None and stat.S_ISREG((status := os.stat(path)).st_mode):
            return Model(path, status)
    return None


def _copy_acl(old_path: str, descriptor: int) -> bool:
    if _ACL in system.attribute_names(old_path):
        return system.copy_attribute(_ACL, old_path, descriptor)
    if _ACL in system.attribute_names(descriptor):  # from the folder's default
        return system.remove_attribute(_ACL, descriptor)
    return True


def inherit(old_path: str, old: os.stat_result, descriptor: int, path: str | None) -> None:
    """Give a file the owner, attributes, ACL and mode of the one that it will replace."""
    for name in system.attribute_names(old_path):
        if name == _ACL or name in _TIED_TO_CONTENTS:
            continue
        if not system.copy_attribute(name, old_path, descriptor):
            warnings.warn(f"{old_path} loses its attribute {name}", RuntimeWarning, stacklevel=2)
    _copy_access(Model(old_path, old), stat.S_IMODE(old.st_mode), descriptor, path)


def take_after(model: Model, descriptor: int, path: str | None) -> None:
    """Give a file the owner, ACL and permissions of its input, but no set-ID or sticky bit."""
    _copy_access(model, model.status.st_mode & _PERMISSIONS, descriptor, path)


def _copy_access(model: Model, mode: int, descriptor: int, path: str | None) -> None:
    """If the group or the ACL cannot be kept, the mode is narrowed."""
    old_path, old = model
    names = system.attribute_names(old_path)
    system.try_to_set_owner(descriptor, -1, old.st_gid)
    has_same_group = os.fstat(descriptor).st_gid == old.st_gid
    if not has_same_group:
        mode = mode & 0o700 if _ACL in names else _for_any_group(mode)
    if (has_same_group or _ACL not in names) and not _copy_acl(old_path, descriptor):
        mode &= 0o700
    system.try_to_set_owner(descriptor, old.st_uid, -1)
    if os.fstat(descriptor).st_uid != old.st_uid:
        mode &= ~stat.S_ISUID
    system.set_mode(descriptor, path, mode)
