"""Studies. sdpinn-pipeline runs them, and hands the cells of a Python function back to this process."""

import csv
import html
import json
import os
import socket
import subprocess
import sys
import tempfile
import traceback
import uuid
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._dataset import Dataset
from ._messages import DataWarning
from ._programs import PROGRAMS, shipped
from ._result import Result

Method: TypeAlias = Callable[[Dataset], Result | Mapping[str, ArrayLike]]
_BAD_INPUT = 2
_SHOWN = ["table", "medium", "flaws", "noise", "measured", "method", "seed", "coefficient", "rmse", "speed_error"]
_RELAY = """
import json, socket, sys
with socket.socket(socket.AF_UNIX) as line:
    line.connect(sys.argv[1])
    line.sendall(json.dumps(sys.argv[2:]).encode() + b"\\n")
    sys.exit(json.loads(line.makefile().readline()))
"""


class Table(list[dict[str, Any]]):
    """A study's cells.csv: a row for each cell and coefficient. `pandas.DataFrame(table)` takes it."""

    def _repr_html_(self) -> str:
        lines = [_SHOWN, *([row[column] for column in _SHOWN] for row in self)]
        cells = ("".join(f"<td>{html.escape(str(value))}</td>" for value in line) for line in lines)
        return "<table>" + "".join(f"<tr>{line}</tr>" for line in cells) + "</table>"


def _value(column: str, text: str) -> object:
    if column in {
        "table",
        "medium",
        "flaws",
        "method",
        "coefficient",
        "warnings",
        "stencil",
        "rank",
        "file",
        "layout",
        "status",
    }:
        return text
    try:
        return int(text) if column == "seed" else float(text or "nan")
    except ValueError:
        return text


def _written(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def _run_cell(method: Method, source: str, target: str) -> str | None:
    """Returns why it failed, if it did."""
    try:
        dataset = Dataset(_native.read([(source, [])], [], None, False, [])[0])
        found = method(dataset)
        if isinstance(found, Result):
            found.save(target)
        else:
            maps = {name: np.broadcast_to(found[name], dataset.shape).astype(float).ravel().tolist() for name in found}
            _native.write_result(target, _native.recovery_on(dataset._native, maps, {}))
    except Exception:
        return traceback.format_exc().strip()
    return None


def _serve(server: socket.socket, methods: Mapping[str, Method], pipeline: subprocess.Popen[bytes]) -> None:
    try:
        line = server.accept()[0]
    except TimeoutError:
        return
    with line, line.makefile() as request:
        name, source, target = json.loads(request.readline())
        failure = _run_cell(methods[name], source, target)
        if pipeline.poll() is None:
            line.sendall(json.dumps(failure).encode() + b"\n")


def _guest_file(folder: Path, methods: Mapping[str, Method]) -> Path:
    # A function may depend on anything in this process, so its cells are never taken for kept.
    text = ""
    for name in methods:
        command = [sys.executable, "-S", "-c", _RELAY, str(folder / "socket"), name, "{input}", "{output}"]
        text += f"[methods.{json.dumps(name)}]\ncommand = {json.dumps(command)}\nversion = '{uuid.uuid4()}'\n"
    (folder / "methods.toml").write_text(text)
    return folder / "methods.toml"


def _flags(options: Mapping[str, object]) -> list[str]:
    flags = []
    for name, value in options.items():
        for one in value if isinstance(value, list | tuple) else [value] * (value is not None):
            flags.append(f"--{name.replace('_', '-')}={str(one).lower() if isinstance(one, bool) else one}")
    return flags


def run_study(
    study: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    methods: Mapping[str, Method] | None = None,
    progress: bool = True,
    **options: object,
) -> Table:
    """Runs a study, and returns its scores. Its report is `output`/report.html.

    Args:
        study: A TOML file, or the name of a shipped study, such as "tiny".
        output: The folder for its cells, tables and figures. Finished cells in it are kept.
        methods: Functions by name, which join every row. Each gets a `Dataset` without its truth, and returns a
            `Result`, or maps by the coefficient's name. They run in this process, one at a time.
        progress: Whether to print a line for each cell.
        options: The flags of sdpinn-pipeline, with _ for -: `data`, `method`, `table`, `seeds`, `jobs`, `export`.
    """
    path = shipped(study, "pipelines/studies").absolute()
    command = [str(PROGRAMS / "sdpinn-pipeline"), str(path), f"--output={os.fspath(output)}", "--no-mpi"]
    scores = Path(output) / "cells.csv"
    written_before = _written(scores)
    with tempfile.TemporaryDirectory() as scratch, socket.socket(socket.AF_UNIX) as server:
        folder = Path(scratch)
        server.bind(str(folder / "socket"))
        server.listen()
        server.settimeout(0.1)
        command += _flags({"with": _guest_file(folder, methods) if methods else None, **options})
        with open(folder / "log", "wb") as log, open(folder / "log", errors="replace") as news:
            environment = {**os.environ, "SDPINN_WORDING": "python"}
            pipeline = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=log)
            try:
                while pipeline.poll() is None:
                    _serve(server, methods or {}, pipeline)
                    if progress:
                        print(news.read(), end="", file=sys.stderr)
            finally:
                pipeline.terminate()
                pipeline.wait()
        message = (folder / "log").read_text(errors="replace").rpartition("sdpinn-pipeline: ")[2].strip()
    if pipeline.returncode == _BAD_INPUT:
        raise ValueError(message)
    # A run in which only some cells failed has still written its scores.
    if pipeline.returncode != 0 and _written(scores) == written_before:
        raise RuntimeError(message)
    if pipeline.returncode != 0:
        warnings.warn(message, DataWarning, stacklevel=2)
    if options.get("dry_run"):
        return Table()
    with open(scores, newline="", encoding="utf-8") as file:
        return Table({column: _value(column, text) for column, text in row.items()} for row in csv.DictReader(file))
