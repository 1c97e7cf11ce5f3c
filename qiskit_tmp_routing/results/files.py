"""Writing files whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path


def write_atomically(contents: Mapping[Path, bytes]) -> None:
    """Write some files. None is replaced until all new contents are safely on disk."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if path.exists() and not path.is_file():
                raise OSError(
                    f"Cannot write {path}: it is not a regular file; choose another name."
                )
            target = path.resolve()  # Replace what a link points to, not the link.
            draft = drafts[target] = target.with_name(f".{secrets.token_hex(8)}.tmp")
            try:
                with draft.open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            except OSError as error:
                del drafts[target]
                if draft.exists():
                    draft.unlink()
                raise OSError(error.errno, error.strerror, str(path)) from error
            if target.exists():
                shutil.copymode(target, draft)
        for target, draft in drafts.items():
            os.replace(draft, target)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
