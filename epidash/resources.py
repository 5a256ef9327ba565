"""Finds the files and the plug-in modules that ship with epidash."""

import hashlib
import importlib
import pkgutil
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal


def bundled_folder(name: Literal["assets", "data"]) -> Path:
    """A wheel holds these folders inside the package, a checkout beside it."""
    package = Path(__file__).parent
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name


def fingerprint(path: Path) -> str:
    """A short digest of a file's content. The file is read again only once it has changed."""
    status = path.stat()
    return _digest(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1024)
def _digest(path: Path, _changed: int, _size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]


def collect(package: str, attribute: str) -> list[Any]:
    """`attribute` of each module in `package` that has it, so that adding one touches one file."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    modules = (importlib.import_module(f"{package}.{entry.name}") for entry in found)
    return [getattr(module, attribute) for module in modules if hasattr(module, attribute)]
