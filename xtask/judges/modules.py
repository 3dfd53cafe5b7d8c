"""Has pycrate compile a folder of ASN.1, and finds the types that are asked for."""

import contextlib
import importlib.util
import io
import re
import tempfile
from pathlib import Path
from typing import Any

from pycrate_asn1c import asnproc

COMMENT = re.compile(r"/\*.*?\*/|--.*?(?:--|$)", re.DOTALL | re.MULTILINE)
WRAPPER = "Instances"
# pycrate encodes EXTERNAL as the type that X.680 gives its values, and not as X.690, 8.18 says.
EXTERNAL = """
EncodedExternal ::= [UNIVERSAL 8] IMPLICIT SEQUENCE {
  direct-reference OBJECT IDENTIFIER OPTIONAL, indirect-reference INTEGER OPTIONAL,
  data-value-descriptor ObjectDescriptor OPTIONAL,
  encoding CHOICE {
    single-ASN1-type [0] EXPLICIT ANY, octet-aligned [1] IMPLICIT OCTET STRING, arbitrary [2] IMPLICIT BIT STRING
  }
}
END
"""


def with_encoded_external(text: str) -> str:
    changed, count = re.subn(r"\bEXTERNAL\b", "EncodedExternal", COMMENT.sub(" ", text))
    return changed.rstrip().removesuffix("END") + EXTERNAL if count else text


def read(folder: Path) -> dict[str, str]:
    """The text of each module, by its name."""
    texts = [path.read_text(errors="replace") for path in sorted(folder.glob("*.asn"))]
    return {re.findall(r"[\w-]+", COMMENT.sub(" ", text))[0]: text for text in texts}


def definer(modules: dict[str, str], pattern: str) -> tuple[str, re.Match[str]]:
    """The first module that has a line which begins so."""
    for name, text in modules.items():
        if found := re.search(rf"^\s*{pattern}", COMMENT.sub(" ", text), re.MULTILINE):
            return name, found
    raise LookupError(pattern)


def instance(modules: dict[str, str], name: str) -> tuple[set[str], str]:
    """The imports and the assignments that give a type the parameters which sdlgen gives it."""
    module, heading = definer(modules, rf"{name}\s*(\{{[^}}]*\}})?\s*::=")
    imports = {f"{name} FROM {module}"}
    assignments = ""
    actuals = []
    for governor, formal in re.findall(r"([\w-]+)\s*:\s*([\w-]+)", heading[1] or ""):
        if formal[0].isupper():
            imports.add(f"{governor} FROM {definer(modules, f'{governor} *::=')[0]}")
            assignments += f"Open{formal} {governor} ::= {{ ... }}\n"
            actuals.append(f"{{Open{formal}}}")
        else:
            source, only = definer(modules, rf"([a-z][\w-]*)\s+{governor}\s*::=")
            imports.add(f"{only[1]} FROM {source}")
            actuals.append(only[1])
    given = f"{{{', '.join(actuals)}}}" if actuals else ""
    return imports, f"{assignments}The{name} ::= {name}{given}\n"


def imported(modules: dict[str, str], text: str) -> list[str]:
    """The text, and the modules that it needs. pycrate cannot read all the others."""
    texts = [text]
    for each in texts:
        for name in re.findall(r"\bFROM\s+([\w-]+)", COMMENT.sub(" ", each)):
            if name in modules and modules[name] not in texts:
                texts.append(modules[name])
    return texts


def compiled(folder: Path, names: list[str]) -> list[Any]:
    modules = read(folder)
    instances = [instance(modules, name) for name in names]
    imports = "\n".join(sorted(set().union(*(imports for imports, _ in instances))))
    assignments = "".join(assignment for _, assignment in instances)
    wrapper = f"{WRAPPER} DEFINITIONS ::= BEGIN\nIMPORTS {imports};\n{assignments}END\n"
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        path = Path(scratch, "compiled.py")
        asnproc.compile_text([with_encoded_external(text) for text in imported(modules, wrapper)])
        asnproc.generate_modules(asnproc.PycrateGenerator, str(path))
        spec = importlib.util.spec_from_file_location("compiled", path)
        assert spec and spec.loader
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    return [module.GLOBAL.MOD[WRAPPER][f"The{name}"] for name in names]
