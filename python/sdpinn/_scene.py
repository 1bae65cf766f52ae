"""A scene that is given as a dict, spelled as the TOML that the simulator reads."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np


class SceneWriter:
    """Saves the scene's maps and wavelets in a folder, which has to outlive the simulation."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._saved = 0

    def text(self, scene: Mapping[str, Any]) -> str:
        whole = dict(scene)
        if isinstance(whole.get("medium"), Mapping):
            whole["medium"] = {name: self._parts(parts) for name, parts in whole["medium"].items()}
        return "# scene\n" + "\n".join(self._entries(whole))

    def _parts(self, parts: Any) -> Any:
        """An array is a map, unless it is two numbers, which are a range."""
        if isinstance(parts, list | tuple):
            return [self._parts(part) for part in parts]
        return {"kind": "file", "path": parts} if hasattr(parts, "shape") and np.size(parts) > 2 else parts

    def _entries(self, table: Mapping[str, Any]) -> list[str]:
        values = {key: self._save(value) if key == "path" else value for key, value in table.items()}
        return [f"{self._value(str(key))} = {self._value(value)}" for key, value in values.items() if value is not None]

    def _save(self, values: Any) -> Any:
        if values is None or isinstance(values, str | os.PathLike):
            return values
        self._saved += 1
        path = self._folder / f"array-{self._saved}.npy"
        np.save(path, np.ma.filled(np.ma.asarray(values, float), np.nan))
        return path

    def _value(self, value: Any) -> str:
        value = np.asarray(value).tolist() if hasattr(value, "shape") else value
        if isinstance(value, Mapping):
            return "{ " + ", ".join(self._entries(value)) + " }"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(map(self._value, value)) + "]"
        if isinstance(value, str | os.PathLike):
            return json.dumps(os.fspath(value), ensure_ascii=False)
        if isinstance(value, int | float):
            return repr(value).lower()
        raise TypeError(f"a scene holds numbers, text, lists, dicts and arrays, and not {value!r}")
