"""Reads what Rust's `Debug` prints of a generated value, and compares it with what is expected."""

import re
from dataclasses import dataclass
from typing import Any

TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\w.+-]+|\S')
ESCAPE = re.compile(r"\\(u\{[0-9a-f]+\}|.)")
CONTROLS = {"n": "\n", "r": "\r", "t": "\t", "0": "\0"}


@dataclass
class Variant:
    """A literal, or an alternative and its value. Without a name it is any but `unknown`."""

    name: str | None
    value: Any = None


@dataclass
class NamedBits:
    """BER may add and leave out zeros at the end of these."""

    bits: list[bool]


def plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    return chr(int(code[2:-1], 16)) if len(code) > 1 else CONTROLS.get(code, code)


def parse(text: str) -> Any:
    tokens = TOKEN.findall(text.replace(", _sent_defaults: ..", ""))[::-1]

    def until(closing: str) -> list[Any]:
        parts = []
        while tokens[-1] != closing:
            parts.append(value())
            if tokens[-1] in ",:":
                tokens.pop()
        tokens.pop()
        return parts

    def value() -> Any:
        token = tokens.pop()
        if token in "[(":
            return until("]") if token == "[" else tuple(until(")"))
        if token[0] == '"':
            return ESCAPE.sub(unescaped, token[1:-1])
        if token[0] in "-0123456789":
            return int(token) if token.lstrip("-").isdigit() else float(token)
        if tokens and tokens[-1] == "{":
            tokens.pop()
            parts = until("}")
            return [(name.name, part) for name, part in zip(parts[::2], parts[1::2], strict=True)]
        if tokens and tokens[-1] == "(":
            return Variant(token, value()[0])
        return {"true": True, "false": False}.get(token, Variant(token))

    return value()


def same_name(written: str, rust: str) -> bool:
    """Rust numbers names that clash."""
    return plain(rust).rstrip("0123456789") in (plain(written), plain(written).rstrip("0123456789"))


def field_difference(name: str, expected: Any, found: tuple[str, Any]) -> str | None:
    rust, value = found
    if not same_name(name, rust):
        return f"field {name} is called {rust}"
    if expected is None:
        return None if value == Variant("None") else f"{name} is not absent"
    is_option = isinstance(value, Variant) and value.name == "Some"
    inner = difference(expected, value.value if is_option else value)
    return inner and f"{name}: {inner}"


def difference(expected: Any, found: Any) -> str | None:
    """The first place where the two differ."""
    if isinstance(expected, dict) and isinstance(found, Variant) and not expected:
        return None
    if isinstance(expected, dict) and isinstance(found, list) and len(expected) == len(found):
        pairs = zip(expected.items(), found, strict=True)
        return next(filter(None, (field_difference(*field, rust) for field, rust in pairs)), None)
    if isinstance(expected, list) and isinstance(found, list) and len(expected) == len(found):
        return next(filter(None, map(difference, expected, found)), None)
    if isinstance(expected, Variant) and isinstance(found, Variant) and found.name:
        is_it = same_name(expected.name, found.name) if expected.name else found.name != "Unknown"
        if is_it:
            inner = difference(expected.value, found.value)
            return inner and f"{found.name}: {inner}"
    if isinstance(expected, NamedBits) and isinstance(found, list):
        length = max(len(expected.bits), len(found))
        return difference(*((bits + [False] * length)[:length] for bits in (expected.bits, found)))
    is_same = type(expected) is type(found) and expected == found
    return None if is_same else f"expected {expected!r:.150}, found {found!r:.150}"
