"""What a user's source imports, found without running it."""

import ast
import sys
from contextlib import suppress
from pathlib import Path


def imported_names(source: str | bytes) -> set[str]:
    """Return the modules and packages that a source imports, apart from Python's and windcli."""
    names = set()
    # Running the source will tell of its syntax errors.
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.add(node.module.split(".")[0])
    return names - {*sys.stdlib_module_names, "windcli", "__main__"}


def modules_beside(source: str, folder: Path) -> dict[str, list[Path]]:
    """Return the files of each module or package in `folder` that the source imports, or that one
    of those imports in turn."""
    found: dict[str, list[Path]] = {}
    names = sorted(imported_names(source))
    for name in names:
        module = folder / f"{name}.py"
        if files := [module] if module.is_file() else sorted((folder / name).rglob("*.py")):
            found[name] = files
            further = {own for file in files for own in imported_names(file.read_bytes())}
            names += sorted(further - set(names))
    return found
