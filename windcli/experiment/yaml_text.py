"""YAML read as text with line numbers.

Every scalar stays a string until its setting gives it a type. YAML's own guesses would turn
`no` into false, `010` into 8 and `10:00` into 600, and leave `1e-3` a string.
"""

from typing import Any

import yaml

from windcli.core.errors import InputError, Key

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000
"""After aliases are expanded."""


def decode(content: bytes, name: str) -> str:
    if len(content) > MAX_BYTES:
        raise InputError(f"{name} is over the limit of {MAX_BYTES:,} bytes for a config.")
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: this is not UTF-8. Save it as UTF-8.") from None


def parse_yaml(text: str, name: str) -> tuple[Any, dict[Key, int]]:
    """The document, and the line of each key in it."""
    reader = _Reader(name)
    try:
        reader.check_depth(text)
        node = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = f"this is not valid YAML ({error.problem}). Check indents, colons and quotes."
        if "'\\t'" in str(error.problem):
            problem = "YAML allows no tab here. Use spaces."
        elif "double-quoted" in str(error.context):
            problem += " A Windows path needs single quotes."
        raise InputError(f"{name}, line {line}: {problem}") from None
    except yaml.YAMLError:
        raise InputError(f"{name} is no text file. Give a YAML config, saved as UTF-8.") from None
    return (None if node is None else reader.read(node, ())), reader.lines


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: dict[Key, int] = {}
        self.values = 0

    def refuse(self, place: Any, problem: str) -> InputError:
        return InputError(f"{self.name}, line {place.start_mark.line + 1}: {problem}")

    def check_depth(self, text: str) -> None:
        # The composer recurses, so depth is measured on the flat stream of events first.
        depth = 0
        for event in yaml.parse(text, yaml.SafeLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_DEPTH:
                raise self.refuse(event, f"nesting is over the limit of {MAX_DEPTH} levels.")
            if tag := getattr(event, "tag", None):
                raise self.refuse(event, f"a config takes no YAML tags. Remove '{tag}'.")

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
                merged = self.read(value, key, depth)
                if not isinstance(merged, dict):
                    raise self.refuse(name, "'<<' takes one alias of a mapping.")
                inherited |= merged
            elif name.value in own:
                first = self.lines[(*key, name.value)]
                raise self.refuse(name, f"'{name.value}' is also on line {first}. Keep one.")
            else:
                self.lines[(*key, name.value)] = name.start_mark.line + 1
                own[name.value] = self.read(value, (*key, name.value), depth)
        return inherited | own
