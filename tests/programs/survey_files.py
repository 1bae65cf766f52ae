"""Writers of SEG-Y, SEG-2 and UFF for the tests: other packages' where they can, and else by the standards."""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyuff
import segyio

from support import DT, DX, DY, Array, waves

LINE = np.round(1000 * waves(24)[:, 0]).astype("f4")
Header = dict[int, int]


def spread(**fields: int) -> list[Header]:
    """The headers of LINE's receivers, in centimetres, with more fields by their names in Seismic Unix."""
    return [{segyio.su.gx: 500 + 10 * k, **{getattr(segyio.su, key): fields[key] for key in fields}} for k in range(24)]


def write_segy(
    traces: Array, headers: list[Header], sample_format: int = 5, endian: str = "big", name: str = "a.sgy"
) -> str:
    layout = segyio.spec()
    layout.format, layout.endian = sample_format, endian
    layout.samples, layout.tracecount = 20 * np.arange(traces.shape[1]), len(traces)
    with segyio.create(name, layout) as file:
        for k, (trace, header) in enumerate(zip(traces, headers)):
            file.header[k] = {segyio.su.scalco: -100, **header}
            file.trace[k] = trace.astype(file.dtype)
    return name


def packed(size: int, fields: dict[int, tuple[str, Any]], order: str = ">") -> bytes:
    """A header with a struct code and a value at each position, which counts from 1 as in the standard."""
    header = bytearray(size)
    for position, (code, value) in fields.items():
        struct.pack_into(order + code, header, position - 1, value)
    return bytes(header)


def patch(name: str, position: int, code: str, value: float) -> str:
    data = bytearray(Path(name).read_bytes())
    struct.pack_into(">" + code, data, position - 1, value)
    Path(name).write_bytes(data)
    return name


def write_seg2(
    traces: Array = LINE,
    keywords: Sequence[Sequence[str]] = (),
    units: str = "METERS",
    sample_format: int = 4,
    order: str = "<",
) -> str:
    def strings(*texts: str) -> bytes:
        block = b"".join(struct.pack(order + "H", len(text) + 3) + text.encode() + b"\0" for text in texts)
        return block + bytes(4 - len(block) % 4 + 4)

    data, count = traces.astype(order + {1: "i2", 2: "i4", 4: "f4", 5: "f8"}[sample_format]), len(traces)
    start = struct.pack(order + "HHHHBccBcc18x", 0x3A55, 1, 4 * count, count, 1, b"\0", b"\0", 1, b"\n", b"\0")
    body, pointers = strings("ACQUISITION_DATE 1/JAN/2020", "ACQUISITION_TIME 12:00:00", f"UNITS {units}"), b""
    for k, trace in enumerate(data):
        pointers += struct.pack(order + "I", len(start) + 4 * count + len(body))
        text = strings(*(keywords[k] if keywords else [f"RECEIVER_LOCATION {DX * k:.2f}"]), f"SAMPLE_INTERVAL {DT}")
        body += struct.pack(order + "HHIIB19x", 0x4422, 32 + len(text), trace.nbytes, len(trace), sample_format)
        body += text + trace.tobytes()
    Path("a.dat").write_bytes(start + pointers + body)
    return "a.dat"


def write_uff(values: Array, abscissa: Array, binary: int, nodes: int = 15) -> str:
    x, y = (axis.ravel() for axis in np.meshgrid(DX * np.arange(14), DY * np.arange(12), indexing="ij"))
    numbers, zeros = 10 + np.arange(168), np.zeros(168, int)
    places = {"node_nums": numbers, "def_cs": zeros, "disp_cs": zeros, "color": zeros, "x": x, "y": y, "z": 0.0 * x}
    sets: list[dict[str, Any]] = [{"type": nodes, **places}]
    over_frequency = np.iscomplexobj(values)
    for k in np.random.default_rng(0).permutation(168):
        function = {"type": 58, "binary": binary, "func_type": 4 if over_frequency else 1, "abscissa_spacing": 1}
        function |= {"rsp_node": numbers[k], "rsp_dir": 3, "ref_node": 1, "ref_dir": 3}
        function |= {"abscissa_spec_data_type": 18 if over_frequency else 17, "ordinate_spec_data_type": 11}
        sets.append({**function, "orddenom_spec_data_type": 0, "data": values.reshape(168, -1)[k], "x": abscissa})
    for one in sets:
        pyuff.UFF("a.uff").write_sets([one], mode="add")
    return "a.uff"
