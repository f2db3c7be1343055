"""Writing a file whole or not at all."""

import secrets
from pathlib import Path


def write_whole(target: Path, content: bytes) -> None:
    """Write a draft beside the target and rename it, so that a failure leaves the target as it was."""
    draft = target.with_name(f".nextfail-{secrets.token_hex(6)}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
