"""Keeps two writers out of one file. The locks are advisory, so readers go on as before."""

import errno
import os
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_IS_HELD = (errno.EAGAIN, errno.EACCES)

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    _KERNEL = ctypes.WinDLL("kernel32", use_last_error=True)
    _FAR_BYTE = 1 << 62  # Windows keeps readers from what is locked, so lock what no file has

    def _set_lock(descriptor: int, is_taken: bool) -> None:
        """``msvcrt.locking`` would have to seek to that byte, which a file system may refuse."""
        call = _KERNEL.LockFile if is_taken else _KERNEL.UnlockFile
        handle = wintypes.HANDLE(msvcrt.get_osfhandle(descriptor))
        high, low = divmod(_FAR_BYTE, 1 << 32)
        if not call(handle, low, high, 1, 0):  # the start and the length, in halves
            raise ctypes.WinError(ctypes.get_last_error())

else:
    import fcntl

    _LINUX_FLOCK = struct.Struct("hhqqi4x")  # the kind; whence, start and length; a process

    def _set_lock(descriptor: int, is_taken: bool) -> None:
        """Linux's lock on an open file is preferred, as a caller may hold flock() already."""
        if sys.platform == "linux":
            kind = fcntl.F_WRLCK if is_taken else fcntl.F_UNLCK
            try:
                fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, _LINUX_FLOCK.pack(kind, 0, 0, 0, 0))
            except OSError as error:
                if error.errno != errno.EINVAL:  # which means that the kernel has no such lock
                    raise
            else:
                return
        fcntl.flock(descriptor, (fcntl.LOCK_EX | fcntl.LOCK_NB) if is_taken else fcntl.LOCK_UN)


@contextmanager
def held(descriptor: int, name: str) -> Iterator[None]:
    """Hold a file's lock, or raise at once. Go on without it on a file system that has none."""
    try:
        _set_lock(descriptor, is_taken=True)
    except OSError as error:
        if error.errno in _IS_HELD:
            raise BlockingIOError(errno.EAGAIN, "Another writer has it open", name) from None
    process = os.getpid()
    try:
        yield
    finally:
        # A forked child shares the lock. It must neither free it, nor keep it after its parent.
        if os.getpid() == process:
            with suppress(OSError):
                _set_lock(descriptor, is_taken=False)
