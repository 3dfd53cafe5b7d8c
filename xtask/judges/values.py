"""Random values of pycrate's types, each with what sdlgen must make of it."""

import random
import string
from typing import Any

from rust_debug import NamedBits, Variant

# Past this depth a value is kept as small as its type allows.
DEEPEST = 14
ALPHABETS = {
    "NumericString": string.digits + " ",
    "PrintableString": string.ascii_letters + string.digits + " '()+,-./:=?",
    "UTF8String": 'aZ9 "éßЖ€😀',
    "BMPString": "aZ9 éЖ€",
    "UniversalString": "aZ9 éЖ😀",
}
TIMES = {
    "UTCTime": (("24", "02", "29", "23", "59", "58", "Z"), "240229235958Z"),
    "GeneralizedTime": (("2031", "12", "31", "01", "02", "03", None, "Z"), "20311231010203Z"),
}
# The encoding of an OCTET STRING in BER, and so octets that any open type can hold.
SOME_ENCODING = b"\x04\x02\xab\xcd"

Pair = tuple[Any, Any]


class BeyondPycrate(Exception):
    pass


def members(constraint: Any) -> list[Any]:
    return constraint.root + (constraint.ext or []) if constraint else []


def rows(asn1: Any) -> list[Any]:
    table = getattr(asn1, "_const_tab", None)
    return members(table.get_val()) if table else []


def least_tag(asn1: Any) -> Any:
    return asn1._tagc[0] if asn1._tagc else min(least_tag(asn1._cont[name]) for name in asn1._root)


def bits_of(number: int, count: int) -> list[bool]:
    return [bool(number >> (count - 1 - place) & 1) for place in range(count)]


def expected_of(asn1: Any, value: Any) -> Any:
    """Of a value that pycrate has, or that holds no open type."""
    match asn1.TYPE:
        case "NULL":
            return ()
        case "ENUMERATED":
            return Variant(value)
        case "BIT STRING":
            return NamedBits(bits_of(*value)) if asn1._cont else bits_of(*value)
        case "OCTET STRING" | "OBJECT IDENTIFIER" | "RELATIVE-OID":
            return list(value)
        case "REAL":
            return float(value[0] * value[1] ** value[2])
        case "CHOICE":
            return Variant(value[0], expected_of(asn1._cont[value[0]], value[1]))
        case "SEQUENCE OF" | "SET OF":
            return [expected_of(asn1._cont, item) for item in value]
        case "SEQUENCE" | "SET":
            given = {name: value.get(name, field._def) for name, field in asn1._cont.items()}
            return {
                name: None if part is None else expected_of(asn1._cont[name], part)
                for name, part in given.items()
            }
    return value


class Generator:
    def __init__(self, seed: str, rules: str) -> None:
        self.random = random.Random(seed)
        self.rules = rules
        self.is_der = rules == "der"
        # The types around the one that is being made, each with as much as there is of its value.
        self.around: list[Pair] = []
        self.is_recursive = False

    def value(self, asn1: Any) -> Pair:
        """In pycrate's form, and as it is expected in Rust."""
        # In OER pycrate writes a REAL's tag and length too, and X.696, 12.4 only its contents.
        if len(self.around) > 8 * DEEPEST or (asn1.TYPE, self.rules) == ("REAL", "oer"):
            raise BeyondPycrate
        # It leaves out the tag of `[0] INSTANCE OF`, which every certificate with an `otherName` has.
        if asn1.TYPE == "SEQUENCE" and asn1._tagc == [(0, 8)] and "type-id" in asn1._cont:
            raise BeyondPycrate
        if asn1.TYPE in ("OPEN_TYPE", "ANY"):
            return self.open_type(asn1)
        if asn1.TYPE in TIMES:
            return TIMES[asn1.TYPE]
        if (listed := self.from_table(asn1)) is not None:
            return listed, expected_of(asn1, listed)
        if getattr(asn1, "_const_cont", None):
            return self.contained(asn1)
        if asn1.TYPE in ("SEQUENCE", "SET"):
            return self.record(asn1)
        if asn1.TYPE in ("SEQUENCE OF", "SET OF"):
            return self.items(asn1)
        if asn1.TYPE == "CHOICE" and not asn1._const_val:
            return self.choice(asn1)
        simple = self.simple(asn1)
        return simple, expected_of(asn1, simple)

    def is_deep(self) -> bool:
        return len(self.around) > DEEPEST

    def within(self, constraint: Any, low: int, high: int, is_size: bool = False) -> int:
        if not members(constraint):
            return self.random.choice([0, 1, low, high, self.random.randint(low, high)])
        part = self.random.choice(members(constraint))
        if isinstance(part, int):
            return part
        least = min(low, part.ub or 0) if part.lb is None else part.lb
        most = max(high, least) if part.ub is None else part.ub
        if is_size:
            most = min(most, least + high)
        near = min(least + self.random.randrange(4), most)
        return int(self.random.choice([least, most, near, self.random.randint(least, most)]))

    def simple(self, asn1: Any) -> Any:
        pick = self.random.choice
        if asn1.TYPE == "INTEGER":
            return self.within(asn1._const_val, *pick([(-100, 100), (-100, 100), (-(2**63), 2**63 - 1)]))
        if asn1._const_val and asn1.TYPE != "REAL":
            return pick(members(asn1._const_val))
        size = self.within(getattr(asn1, "_const_sz", None), 0, pick([5, 5, 20, 300]), is_size=True)
        match asn1.TYPE:
            case "NULL":
                return 0
            case "BOOLEAN":
                return pick([False, True])
            case "REAL":
                return (self.random.randrange(-999, 999, 2), 2, self.random.randint(-200, 200))
            case "ENUMERATED":
                return pick(list(asn1._cont))
            case "BIT STRING":
                # DER has no zeros at the end of named bits.
                return (self.random.getrandbits(size) | bool(size and asn1._cont and self.is_der), size)
            case "OCTET STRING":
                return self.random.randbytes(size)
            case "OBJECT IDENTIFIER" | "RELATIVE-OID":
                return (
                    pick([0, 1, 2]),
                    pick([0, 39]),
                    *(pick([1, 127, 128, 2**32 - 1]) for _ in range(size % 5)),
                )
        return self.text(asn1, size)

    def text(self, asn1: Any, size: int) -> str:
        alphabet = "".join(
            part if isinstance(part, str) else "".join(map(chr, range(ord(part.lb), ord(part.ub) + 1)))
            for part in members(asn1._const_alpha)
        )
        alphabet = alphabet or ALPHABETS.get(asn1.TYPE, string.ascii_letters + " ~!")
        return "".join(self.random.choices(alphabet, k=size))

    def inside(self, whole: Any, value: Any, part: Any) -> Pair:
        self.is_recursive |= any(outer._cont is whole._cont for outer, _ in self.around)
        self.around.append((whole, value))
        try:
            return self.value(part)
        finally:
            self.around.pop()

    def record(self, asn1: Any) -> Pair:
        # pycrate writes a count above 64 as a number, and X.691, 11.9.3.4 as a length.
        if len(asn1._ext or []) > 64 and self.rules.endswith("per"):
            raise BeyondPycrate
        share = 0 if self.is_deep() else self.random.choice([0.1, 0.5, 0.9])
        chosen = {name for name in asn1._cont if self.random.random() < share}
        for group in getattr(asn1, "_ext_group", {}).values() if asn1._ext else []:
            if chosen.intersection(group):
                chosen.update(name for name in group if not asn1._cont[name]._opt)
        value: dict[str, Any] = {}
        expected: dict[str, Any] = {}
        for name, field in asn1._cont.items():
            may_lack = field._opt or field._def is not None or name in (asn1._ext or [])
            if may_lack and name not in chosen:
                expected[name] = None if field._def is None else expected_of(field, field._def)
                continue
            value[name], expected[name] = self.inside(asn1, value, field)
        return value, expected

    def items(self, asn1: Any) -> Pair:
        most = 0 if self.is_deep() else 3
        count = self.within(asn1._const_sz, 0, most, is_size=True) if most or asn1._const_sz else 0
        # DER puts a SET OF in order.
        repeats = count if asn1.TYPE == "SET OF" and self.is_der else 1
        pairs = [self.inside(asn1, None, asn1._cont) for _ in range(count // max(repeats, 1))] * repeats
        return [value for value, _ in pairs], [expected for _, expected in pairs]

    def choice(self, asn1: Any) -> Pair:
        # pycrate numbers the alternatives as they are written, and X.691, 23.2 by their tags.
        asn1._root.sort(key=lambda name: least_tag(asn1._cont[name]))
        # Most choices of 3GPP have many spare alternatives, which would crowd the others out.
        weights = [1 if field.TYPE == "NULL" and not self.is_deep() else 8 for field in asn1._cont.values()]
        (name,) = self.random.choices(list(asn1._cont), weights)
        value, expected = self.inside(asn1, None, asn1._cont[name])
        return (name, value), Variant(name, expected)

    def selected_rows(self, asn1: Any) -> list[Any]:
        """The objects of its table that agree with its key."""
        path = getattr(asn1, "_const_tab_at", None)
        if not path:
            return rows(asn1)
        key, value = self.around[-path.count("..")]
        for name in path[path.count("..") :]:
            key, value = key._cont[name], (value or {}).get(name)
        return [row for row in rows(asn1) if row.get(key._const_tab_id) == value]

    def from_table(self, asn1: Any) -> Any:
        listed = [row[asn1._const_tab_id] for row in self.selected_rows(asn1) if asn1._const_tab_id in row]
        return self.random.choice(listed) if listed else None

    def open_type(self, asn1: Any) -> Pair:
        if only := members(asn1._const_val):
            value, expected = self.value(only[0])
            return (only[0], value), expected
        selected = self.from_table(asn1) if getattr(asn1, "_const_tab_at", None) else None
        if selected is None:
            octets = list(SOME_ENCODING)
            is_choice = getattr(asn1, "_const_tab", None) is not None
            # In BER pycrate adds the tag and the length itself.
            given = SOME_ENCODING[2:] if self.rules in ("ber", "der") else SOME_ENCODING
            return ("_unk_004", given), Variant("unknown", octets) if is_choice else octets
        value, expected = self.value(selected)
        return (selected, value), Variant(None, expected)

    def contained(self, asn1: Any) -> Pair:
        inner = asn1._const_cont
        value, expected = self.value(inner)
        return (inner._typeref.called[1] if inner._typeref else inner.TYPE, value), expected
