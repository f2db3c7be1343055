"""Writing without harm: a file is whole or as it was, and only our own pages are replaced."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

_HEAD_BYTES = 2048  # the mark is among a page's first tags; further down it could be a quotation


def is_our_page(path: Path) -> bool:
    """Whether a file is a page that ``nextfail render`` wrote, in this release or an earlier one."""
    return b'<meta name="generator" content="nextfail">' in _head(path)


def is_our_report(path: Path) -> bool:
    """Whether a file is a report of ours. Its mark goes on with a version."""
    return b'<meta name="generator" content="nextfail ' in _head(path)


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def check_writable(target: Path) -> None:
    """Raise the OSError that `write_whole` would, as far as it can be foreseen, before any long work."""
    real = Path(os.path.realpath(target))
    if real.exists() and not real.is_file():
        raise OSError(errno.EINVAL, "Not an ordinary file", str(target))
    # A rename would get past a file's write protection, so that is asked for separately.
    if any(place.exists() and not os.access(place, os.W_OK) for place in (real, real.parent)):
        raise PermissionError(errno.EACCES, "The file or its folder is read-only", str(target))


def write_whole(target: Path, content: bytes) -> None:
    """Write a draft beside the target and rename it, so that a failure leaves the target as it was.

    A file that is replaced keeps its permissions, and a symbolic link keeps leading to it.
    """
    check_writable(target)
    real = Path(os.path.realpath(target))
    draft = real.with_name(f".nextfail-{secrets.token_hex(6)}.part")
    mode = 0o600 if real.exists() else 0o666  # a private file's draft is never open to others
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if real.exists():
                _copy_permissions(real, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # a network disk may only say here that it is full
        draft.replace(real)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_permissions(source: Path, draft: Path) -> None:
    status = source.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):  # only a member may set the group, and only root the owner
            os.chown(draft, -1, status.st_gid)
            os.chown(draft, status.st_uid, -1)
    with suppress(PermissionError):  # a FAT stick or a Windows share has no permissions to set
        shutil.copystat(source, draft)
