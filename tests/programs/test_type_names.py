"""Two types of one name in one library link without a word, and then share the members that they inline."""

import re
from collections import defaultdict
from pathlib import Path

from support import ROOT


def linked_types(source: Path) -> list[str]:
    namespaces: list[str] = []
    types = []
    for line in source.read_text().splitlines():
        if opened := re.fullmatch(r"namespace ?([\w:]*) \{", line):
            namespaces.append(opened[1])
        elif line.startswith("}  // namespace"):
            namespaces.pop()
        elif (found := re.match(r"(?:struct|class|enum class|enum) ([\w:]+)[^;(]* \{", line)) and all(namespaces):
            types.append("::".join([*namespaces, found[1]]))
    return types


def test_no_type_is_defined_twice() -> None:
    files = defaultdict(set)
    for folder in ["common", "simulate", "baselines", "recover", "pipelines", "python"]:
        for source in (ROOT / folder).rglob("*.[ch]pp"):
            for name in linked_types(source):
                files[name].add(source.name)
    assert files["sdpinn::Grid"] == {"data.hpp"}
    assert {name: found for name, found in files.items() if len(found) > 1} == {}
