"""YAML read as text with line numbers.

Every scalar stays a string until its setting gives it a type. YAML's own guesses would turn
`no` into false, `010` into 8 and `10:00` into 600, and leave `1e-3` a string.
"""

import re
import unicodedata
from typing import Any

import yaml

from windcli.core.errors import InputError, Key
from windcli.datasets.files.encodings import unicode_encoding

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000
"""The most values in a config, after its aliases are expanded."""

_TOO_DEEP = f"nesting is over the limit of {MAX_DEPTH} levels."
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# What a word processor or an input method puts in place of spaces, quotes and colons.
_LOOKALIKES = re.compile("[\u00a0\u3000\u200b\u2018\u2019\u201c\u201d\u201e\uff1a]")


def decode(content: bytes, name: str) -> str:
    if len(content) > MAX_BYTES:
        raise InputError(f"{name} is over the limit of {MAX_BYTES:,} bytes for a config.")
    encoding, _ = unicode_encoding(content) or ("utf-8", "")
    # Bytes of another code page do no harm in a comment; `_Reader` refuses them anywhere else.
    return content.decode(encoding, errors="replace").lstrip("\ufeff").rstrip("\x00\x1a")


def parse_yaml(text: str, name: str) -> tuple[Any, dict[Key, int]]:
    """Return the document, and the line of each key in it."""
    reader = _Reader(name)
    try:
        reader.check_events(text)
        node = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{name}, line {line}: {_explain(error, text)}") from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(f"{name} is no text file. Give a YAML config, saved as UTF-8.") from None
    return (None if node is None else reader.read(node, ())), reader.lines


def _explain(error: yaml.MarkedYAMLError, text: str) -> str:
    marks = [mark for mark in (error.problem_mark, error.context_mark) if mark]
    lines = [*text.splitlines(), "", ""]
    at_fault = "".join(lines[mark.line][mark.column :][:1] for mark in marks)
    rows = [row for mark in marks for row in (mark.line, mark.line - 1)]
    nearby = "".join(lines[row].split("#")[0] for row in rows)
    if "\t" in at_fault or "tab character" in str(error.problem):
        return "YAML allows no tab here. Use spaces."
    if nearby.startswith("```"):
        return "this is a Markdown fence. Remove the lines with ```."
    if "nesting depth" in str(error.problem):
        return _TOO_DEEP
    if "single document" in str(error.context):
        return "a second document starts here. Remove the '---'."
    problem = f"this is not valid YAML ({error.problem})."
    if lookalike := _LOOKALIKES.search(nearby):
        return f"{problem} {_retype(lookalike[0])}"
    if "escape" in str(error.problem) or "hex" in str(error.problem):
        return f"{problem} A Windows path needs single quotes."
    if set(at_fault) & set("%,*@`"):
        return f"{problem} Put the value in single quotes."
    return f"{problem} Check indents, colons and quotes."


def _retype(character: str) -> str:
    return f"Type the {unicodedata.name(character).lower()} again as plain ASCII."


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: dict[Key, int] = {}
        self.values = 0

    def refuse(self, place: Any, problem: str) -> InputError:
        return InputError(f"{self.name}, line {place.start_mark.line + 1}: {problem}")

    def check_events(self, text: str) -> None:
        # The composer recurses, so depth is measured on the flat stream of events first.
        depth = 0
        for count, event in enumerate(yaml.parse(text, _LOADER)):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_DEPTH:
                raise self.refuse(event, _TOO_DEEP)
            if count > 3 * MAX_VALUES:
                raise self.refuse(event, f"the config is over the limit of {MAX_VALUES:,} values.")
            if isinstance(event, yaml.ScalarEvent):
                self.check_text(event)
            if tag := getattr(event, "tag", None):
                raise self.refuse(event, f"a config takes no YAML tags. Remove '{tag}'.")

    def check_text(self, scalar: yaml.ScalarEvent) -> None:
        if "\ufffd" in scalar.value:
            raise self.refuse(scalar, "this is not UTF-8. Save the config as UTF-8.")
        if not scalar.style and (lookalike := _LOOKALIKES.match(scalar.value)):
            raise self.refuse(scalar, f"YAML reads this line differently. {_retype(lookalike[0])}")
        if scalar.style == '"' and re.search(r"^[A-Za-z]:.*[\a-\r]|[\a-\r].*\.\w+$", scalar.value):
            raise self.refuse(scalar, "a backslash in a path needs single quotes. Use those.")

    def read(self, node: yaml.Node, key: Key, depth: int = 0) -> Any:
        self.values += 1
        if self.values > MAX_VALUES or depth > MAX_DEPTH:
            raise self.refuse(
                node,
                f"the config is over the limit of {MAX_VALUES:,} values or {MAX_DEPTH} levels "
                "once its aliases are expanded. Use fewer aliases.",
            )
        self.lines.setdefault(key, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, (*key, at), depth + 1) for at, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self.read_mapping(node, key, depth + 1)
        return None if node.tag.endswith(":null") else node.value

    def read_mapping(self, node: yaml.MappingNode, key: Key, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for name, value in node.value:
            if not isinstance(name, yaml.ScalarNode):
                raise self.refuse(name, "a key must be plain text. Put it in quotes.")
            if name.tag.endswith(":merge"):
                for part in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    merged = self.read(part, key, depth)
                    if not isinstance(merged, dict):
                        raise self.refuse(name, "'<<' takes aliases of mappings.")
                    inherited = merged | inherited
            elif name.value in own:
                first = self.lines[(*key, name.value)]
                raise self.refuse(name, f"'{name.value}' is also on line {first}. Keep one.")
            else:
                self.lines[(*key, name.value)] = name.start_mark.line + 1
                own[name.value] = self.read(value, (*key, name.value), depth)
        return inherited | own
