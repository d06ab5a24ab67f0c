"""All that differs between operating systems. Each function works without what it prefers."""

import errno
import os
import signal
import stat
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from subprocess import Popen

_OWN_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")

_position_lock = threading.Lock()  # for seeking and then reading or writing, as one act


def stop_signals() -> list[signal.Signals]:
    """Return the signals by which people stop a command."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


def memory_left() -> int | None:
    """Return the bytes that this process could still have, by ``ulimit``, container and machine."""
    from dunary._kernels import quotas

    try:
        import resource

        with open("/proc/self/statm", "rb") as file:
            mapped, resident = (
                int(pages) * resource.getpagesize() for pages in file.read().split()[:2]
            )
        with open("/proc/meminfo", "rb") as file:
            totals = (line.split() for line in file if line.startswith((b"MemTotal", b"SwapTotal")))
            physical = sum(int(kibibytes) << 10 for _, kibibytes, _ in totals)
    except (ImportError, OSError):  # only Linux says
        return None
    own_limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    room = min(physical, quotas.memory() or physical) - resident
    return room if own_limit == resource.RLIM_INFINITY else min(room, own_limit - mapped)


def is_terminal(descriptor: int) -> bool:
    """Windows' ``isatty`` is true of NUL too, so there it must also be a console."""
    if sys.platform == "win32" and os.isatty(descriptor):
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return os.isatty(descriptor)


def encoding_of_pipes(pythons_choice: str) -> str:
    """On Windows, Python chooses a code page, which cannot spell every file's name."""
    is_code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    return "utf-8" if is_code_page else pythons_choice


def error_of(code: int, name: str) -> OSError:
    return OSError(code, os.strerror(code), name)


def true_cause(error: OSError, path: str) -> OSError:
    """Say why a path could not be opened. Windows is vague about a folder and about a wildcard."""
    if sys.platform == "win32":
        if isinstance(error, PermissionError) and os.path.isdir(path):
            return error_of(errno.EISDIR, path)
        if error.errno == errno.EINVAL and ("*" in path or "?" in path):
            return error_of(errno.ENOENT, path)
    return error


def is_broken_pipe(error: OSError, descriptor: int) -> bool:
    """Windows calls a write to a pipe that has no reader an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return stat.S_ISFIFO(os.fstat(descriptor).st_mode)
    return isinstance(error, BrokenPipeError)


def _despite_read_only(path: str, act: Callable[[], None]) -> None:
    """Windows will not delete or replace a read-only file, though its folder allows it."""
    try:
        act()
    except PermissionError:
        if sys.platform != "win32" or not os.path.isfile(path) or os.access(path, os.W_OK):
            raise
        os.chmod(path, stat.S_IWRITE)
        try:
            act()
        except OSError:
            os.chmod(path, stat.S_IREAD)
            raise


def remove(path: str) -> None:
    _despite_read_only(path, lambda: os.unlink(path))


def replace(source: str, target: str) -> None:
    _despite_read_only(target, lambda: os.replace(source, target))


def open_binary(path: str, flags: int, mode: int = 0o666) -> int:
    """Open a file so that no byte is translated, and no terminal becomes ours."""
    flags |= getattr(os, "O_BINARY", 0) | getattr(os, "O_NOCTTY", 0)
    try:
        return os.open(path, flags, mode)
    except OSError as error:
        raise true_cause(error, path) from None


def is_own_descriptor(path: str) -> bool:
    """Return whether a path, such as /dev/stdout, names a file that this process has open."""
    return os.path.abspath(path).startswith(_OWN_DESCRIPTORS)


def read_at(descriptor: int, view: memoryview, offset: int) -> int:
    if hasattr(os, "preadv"):
        return os.preadv(descriptor, [view], offset)
    with _position_lock, open(descriptor, "rb", buffering=0, closefd=False) as stream:
        stream.seek(offset)
        return stream.readinto(view) or 0


def write_at(descriptor: int, view: memoryview, offset: int) -> int:
    if hasattr(os, "pwrite"):
        return os.pwrite(descriptor, view, offset)
    with _position_lock:
        os.lseek(descriptor, offset, os.SEEK_SET)
        return os.write(descriptor, view)


def wait_until_ready(descriptor: int, to_write: bool) -> None:
    """Wait for a descriptor that whoever started us has left non-blocking."""
    import select

    if not hasattr(select, "poll"):
        time.sleep(0.005)
        return
    poller = select.poll()
    poller.register(descriptor, select.POLLOUT if to_write else select.POLLIN)
    poller.poll()


def has_input(descriptor: int, seconds: float) -> bool:
    """Return whether a read would not wait, once that long has passed at most. In doubt, False."""
    import select

    if not hasattr(select, "poll"):
        return False
    poller = select.poll()
    poller.register(descriptor, select.POLLIN)
    return bool(poller.poll(1000 * seconds))


def reserve(descriptor: int, size: int) -> None:
    """Claim the space for a file if the system can, and raise only if there is none."""
    try:
        import fcntl
    except ImportError:
        return
    if not hasattr(os, "posix_fallocate"):
        return
    # Where the file system cannot reserve, this flag keeps glibc from writing to every block.
    flags = fcntl.fcntl(descriptor, fcntl.F_GETFL)
    fcntl.fcntl(descriptor, fcntl.F_SETFL, flags | os.O_APPEND)
    try:
        os.posix_fallocate(descriptor, 0, size)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
    finally:
        fcntl.fcntl(descriptor, fcntl.F_SETFL, flags)


def open_nameless(folder: str, mode: int) -> int | None:
    """Open a file that has no name yet, so that not even SIGKILL leaves it behind."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_RDWR | os.O_TMPFILE, mode)
    return None


def give_name(descriptor: int, path: str) -> None:
    """Name a file from ``open_nameless``."""
    # Any directory descriptor makes this linkat(), which follows the link.
    os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)


def sync_folder(folder: str) -> None:
    """Make a rename last, where a folder can be opened and synced."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def try_to_set_owner(descriptor: int, user: int, group: int) -> None:
    """Only some users may give a file away. -1 leaves the user or the group as it is."""
    if hasattr(os, "fchown"):
        with suppress(OSError):
            os.fchown(descriptor, user, group)


def set_mode(descriptor: int, path: str | None, mode: int) -> None:
    """``path`` is the file's name, if it has one."""
    with suppress(PermissionError):  # some file systems have no modes
        if hasattr(os, "fchmod"):
            os.fchmod(descriptor, mode)
        else:
            os.chmod(path or descriptor, mode)


def set_times(descriptor: int, path: str | None, model: os.stat_result) -> None:
    """``path`` is the file's name, if it has one."""
    with suppress(PermissionError):  # some file systems let no one choose them
        file = descriptor if os.utime in os.supports_fd else path or descriptor
        os.utime(file, ns=(model.st_atime_ns, model.st_mtime_ns))


def attribute_names(file: int | str | bytes) -> list[str]:
    """Return the names of a file's extended attributes. Linux keeps an ACL among them."""
    if hasattr(os, "listxattr"):
        with suppress(OSError):
            return os.listxattr(file)
    return []


def copy_attribute(name: str, source: str, descriptor: int) -> bool:
    """Return whether one of ``attribute_names(source)`` could be copied."""
    try:
        os.setxattr(descriptor, name, os.getxattr(source, name))
    except OSError:
        return False
    return True


def remove_attribute(name: str, descriptor: int) -> bool:
    """Return whether one of ``attribute_names(descriptor)`` could be removed."""
    try:
        os.removexattr(descriptor, name)
    except OSError:
        return False
    return True


def start_apart(words: Sequence[str], given: IO[bytes], messages: IO[bytes]) -> "Popen[bytes]":
    """Start a program that writes to a pipe, in a process group of its own if there are such."""
    from subprocess import PIPE, Popen

    has_groups = hasattr(os, "killpg")
    return Popen(words, stdin=given, stdout=PIPE, stderr=messages, start_new_session=has_groups)


def kill_with_children(child: "Popen[bytes]") -> None:
    """Kill a program from ``start_apart``. Without groups, what it started is out of reach."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(child.pid, signal.SIGKILL)
        else:
            child.kill()
