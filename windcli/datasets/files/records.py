"""JSON: a list of records, one record a line, or columns side by side, at any depth."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from windcli.core.errors import InputError
from windcli.datasets import limits
from windcli.datasets.cells.table import Cells, Column, Places, cell_text, text_column, unique_names
from windcli.datasets.files.titles import stated_zones
from windcli.datasets.findings import Findings, quoted_list

Table = dict[str, list[Any]]

_START = re.compile(rb'\s*(\[\s*){0,3}\{\s*["}]|\s*\[\s*(\[|\]\s*$)')
_CALL = re.compile(rb"\s*(/\*\*/)?\s*[\w$.]+\((?=\s*[\[{])")
_DEEPEST = 8


def is_json(content: bytes) -> bool:
    return bool(_START.match(_without_call(content[:1000])))


def _without_call(content: bytes) -> bytes:
    """Strip the function call around JSONP, as in `callback({...});`."""
    call = _CALL.match(content)
    return content[call.end() :].rstrip(b"; \r\n").removesuffix(b")") if call else content


def read_json(content: bytes, name: str, findings: Findings) -> Cells:
    """Read the largest table in a JSON document."""
    limits.check_limit(name, len(content), limits.MAX_JSON_BYTES, "bytes of JSON")
    document = _parse(_without_call(content).decode(), name)
    tables = dict(_tables(document, "", name, 0))
    if not tables:
        raise InputError(f"{name} holds no list of records. Check the reply.", ("path",))
    path = max(tables, key=lambda path: sum(map(len, tables[path].values())))
    if others := [other for other in tables if other != path]:
        treatment = f"passed over: {quoted_list(others, 3)}; '{path}' is read"
        findings.count("other lists", len(others), treatment)
    findings.reasons["records"] = f"JSON, under '{path}'" if path else "JSON"
    table = tables[path]
    labels = unique_names([_encodable(label).strip() for label in table])
    columns = dict(zip(labels, map(_column, table.values()), strict=True))
    facts = _scalars(document).items() if isinstance(document, dict) else ()
    zones = stated_zones([(key, str(value)) for key, value in facts])
    numbers = np.arange(len(columns[labels[0]])) + 1
    return Cells(columns, Places.in_file(name, numbers, zones, "record"))


def _parse(text: str, name: str) -> Any:
    decoder, documents, at = json.JSONDecoder(), [], 0
    blank = re.compile(r"\s*")
    try:
        while (at := blank.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except (ValueError, RecursionError) as error:
        place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"{name}{place}: the JSON is damaged or cut short. Get it again.", ("path",)
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _scalars(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return an object's plain values. Those of a nested object are named as in `wind.speed`."""
    found: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < _DEEPEST:
            found |= _scalars(value, f"{prefix}{key}.")
        elif _is_scalar(value):
            found[prefix + key] = value
    return found


def _tables(node: Any, path: str, name: str, depth: int) -> Iterator[tuple[str, Table]]:
    """Yield each table with the keys that lead to it."""
    if depth > _DEEPEST or _is_scalar(node) or not node:
        return
    if isinstance(node, list):
        if table := _from_list(node, name, depth):
            yield path, table
    elif table := _from_columns(node, name):
        yield path, table
    else:
        for key, value in node.items():
            yield from _tables(value, f"{path}.{key}".lstrip("."), name, depth + 1)


def _from_list(items: list[Any], name: str, depth: int) -> Table:
    if all(isinstance(item, list) for item in items):
        return _from_rows(items, [], name)
    if not all(isinstance(item, dict) for item in items):
        return {}
    records = []
    for item in items:
        own = _scalars(item)
        # A record may hold records, as a series holds its values or a time its fuels.
        nested = any(isinstance(value, list) for value in item.values()) or len(own) < len(item)
        inner = [table for _, table in _tables(item, "", name, depth + 1)] if nested else []
        table = max(inner, key=lambda table: sum(map(len, table.values())), default={})
        rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
        records += [own | row for row in rows] if rows[1:] or (rows and len(own) < 3) else [own]
    keys = list(dict.fromkeys(key for record in records for key in record))
    _check_size(name, len(records), len(keys))
    return {key: [record.get(key) for record in records] for key in keys}


def _from_rows(rows: list[list[Any]], header: list[Any], name: str) -> Table:
    width = max(map(len, rows))
    _check_size(name, len(rows), width)
    named = all(isinstance(cell, str) and not cell[:1].isdecimal() for cell in rows[0])
    if named and not header and rows[1:]:
        header, *rows = rows
    labels = unique_names([*map(str, header), *[""] * width][:width])
    return {
        label: [row[at] if at < len(row) else None for row in rows]
        for at, label in enumerate(labels)
    }


def _from_columns(node: dict[str, Any], name: str) -> Table:
    """Read a table from lists of one length, or from the forms that pandas writes."""
    header, rows = node.get("columns"), node.get("data", node.get("values"))
    if isinstance(header, list) and isinstance(rows, list) and set(map(type, rows)) == {list}:
        index = node.get("index")
        numbered = {"index": index} if isinstance(index, list) and len(index) == len(rows) else {}
        return numbered | _from_rows(rows, header, name)
    lists = {k: v for k, v in node.items() if isinstance(v, list) and v and all(map(_is_scalar, v))}
    for value in node.values():
        lists |= _named_lists(value) if isinstance(value, list) and lists else {}
    longest = max(map(len, lists.values()), default=0)
    if len(lists := {key: own for key, own in lists.items() if len(own) == longest}) > 1:
        return lists
    if not all(
        isinstance(own, dict) and all(map(_is_scalar, own.values())) for own in node.values()
    ):
        return {}
    inner = list(dict.fromkeys(key for own in node.values() for key in own))
    _check_size(name, max(len(node), len(inner)), min(len(node), len(inner)))
    if all(key[:1].isdecimal() for key in node):
        return {"index": list(node)} | {k: [own.get(k) for own in node.values()] for k in inner}
    if inner and all(key[:1].isdecimal() for key in inner):
        return {"index": inner} | {key: list(map(own.get, inner)) for key, own in node.items()}
    return {}


def _named_lists(items: list[Any]) -> Table:
    """Read columns that are written as in `{"name": "Wind", "data": [...]}`."""
    return {
        item["name"]: own
        for item in items
        if isinstance(item, dict) and isinstance(item.get("name"), str)
        for own in item.values()
        if isinstance(own, list) and own and all(map(_is_scalar, own))
    }


def _check_size(name: str, rows: int, width: int) -> None:
    limits.check_limit(name, width, limits.MAX_COLUMNS, "columns")
    limits.check_limit(name, rows * width, limits.MAX_SHEET_CELLS, "values")


def _column(values: list[Any]) -> Column:
    if all(type(value) in (int, float) or value is None for value in values):
        try:
            return pa.chunked_array([pa.array(values, from_pandas=True)]).cast(
                pa.int64() if all(type(value) is not float for value in values) else pa.float64()
            )
        except (pa.ArrowException, OverflowError):
            pass
    texts = (
        cell_text(value) if _is_scalar(value) and value is not None else "" for value in values
    )
    return text_column(map(_encodable, texts))


def _encodable(text: str) -> str:
    """Replace half a surrogate pair, which JSON can spell but UTF-8 cannot."""
    return text if text.isascii() else text.encode(errors="replace").decode()
