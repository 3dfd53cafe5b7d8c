"""Has pycrate write random values for our types to read, and read what they write back.

Usage: judge.py PROGRAM FOLDER COUNT RULES,... TYPE...

PROGRAM answers each line `echo TYPE RULES HEX` with `ok HEX VALUE` or `error TEXT`, and each line
`fuzz TYPE RULES HEX` with `ok`. Each value that passes is printed as `sample TYPE RULES HEX`.
"""

import contextlib
import copy
import io
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import modules
import rust_debug
from values import BeyondPycrate, Generator

# pycrate keeps no `WITH COMPONENTS`, so some of its values break one.
BROKEN_CONSTRAINT = "a value breaks the constraint of its sort"
MOST_OCTETS = 100_000


class Disagreement(Exception):
    pass


class Program:
    def __init__(self, path: str) -> None:
        self.process = subprocess.Popen([path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def ask(self, line: str) -> str:
        assert self.process.stdin and self.process.stdout
        print(line, file=self.process.stdin, flush=True)
        return self.process.stdout.readline().rstrip("\n") or sys.exit(
            f"the program has died at: {line:.300}"
        )


def read(asn1: Any, rules: str, octets: bytes) -> Any:
    getattr(asn1, f"from_{rules}")(octets)
    return copy.deepcopy(asn1.get_val())


def is_same(given: Any, read_back: Any) -> bool:
    """But for the defaults that pycrate fills in, and for how it names the type of an open type."""
    if isinstance(given, dict) and isinstance(read_back, dict):
        return all(name in read_back and is_same(part, read_back[name]) for name, part in given.items())
    if isinstance(given, list | tuple) and isinstance(read_back, list | tuple):
        return len(given) == len(read_back) and all(map(is_same, given, read_back))
    return hasattr(given, "TYPE") or bool(given == read_back)


def written(asn1: Any, rules: str, value: Any) -> bytes | None:
    """`None` if pycrate cannot write the value, or does not read it back."""
    try:
        asn1._val = value
        octets: bytes = getattr(asn1, f"to_{rules}")()
        read(asn1, rules, octets)
        is_stable = getattr(asn1, f"to_{rules}")() == octets
    except Exception:
        return None
    return octets if is_stable and len(octets) < MOST_OCTETS else None


def judge(program: Program, asn1: Any, name: str, rules: str, seed: int) -> tuple[str, bytes]:
    generator = Generator(f"{name} {seed}", rules)
    try:
        value, expected = generator.value(asn1)
    except BeyondPycrate:
        return "beyond pycrate", b""
    octets = written(asn1, rules, value)
    # pycrate keeps a value in its type, and in PER mixes up those of a type inside itself.
    may_be_mixed_up = generator.is_recursive and rules.endswith("per")
    if octets is None or may_be_mixed_up and not is_same(value, read(asn1, rules, octets)):
        return "beyond pycrate", b""
    status, _, answer = program.ask(f"echo {name} {rules} {octets.hex()}").partition(" ")
    if status != "ok" and BROKEN_CONSTRAINT in answer:
        return "outside a constraint", octets
    place = f"seed {seed}, {octets.hex():.400}"
    if status != "ok":
        raise Disagreement(f"{answer:.600} ({place})")
    digits, _, shown = answer.partition(" ")
    if difference := rust_debug.difference(expected, rust_debug.parse(shown)):
        raise Disagreement(f"we read {difference} ({place})")
    ours = bytes.fromhex(digits)
    try:
        is_read_alike = ours == octets or read(asn1, rules, ours) == read(asn1, rules, octets)
    except Exception as error:
        raise Disagreement(f"pycrate refuses {digits:.400}: {error} ({place})") from error
    if not is_read_alike:
        raise Disagreement(f"pycrate reads {digits:.400} otherwise ({place})")
    program.ask(f"fuzz {name} {rules} {digits}")
    return "alike" if ours == octets else "alike in other octets", octets


def judge_type(program: Program, asn1: Any, name: str, rules: str, count: int) -> Counter[str]:
    verdicts: Counter[str] = Counter()
    for seed in range(count):
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                verdict, octets = judge(program, asn1, name, rules, seed)
        except Disagreement as disagreement:
            verdict = "DIFFERENT"
            if not verdicts[verdict]:
                print(f"{name} in {rules}: {disagreement}")
        if verdict == "alike":
            print(f"sample {name} {rules} {octets.hex()}")
        verdicts[verdict] += 1
    print(
        f"{name} in {rules}: "
        + ", ".join(f"{number} {verdict}" for verdict, number in sorted(verdicts.items()))
    )
    return verdicts


def main() -> None:
    path, folder, count, all_rules, *names = sys.argv[1:]
    sys.setrecursionlimit(5000)
    program = Program(path)
    types = modules.compiled(Path(folder), names)
    agrees = True
    for name, asn1 in zip(names, types, strict=True):
        verdicts: Counter[str] = Counter()
        for rules in all_rules.split(","):
            verdicts += judge_type(program, asn1, name, rules, int(count))
        agrees &= verdicts["alike"] > 0 and not verdicts["DIFFERENT"]
    sys.exit(0 if agrees else 1)


if __name__ == "__main__":
    main()
