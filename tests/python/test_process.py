"""The package in its host's process: threads, signals, terminals and other packages."""

import importlib.util
import os
import pty
import signal
import subprocess
import sys
import threading
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

import sdpinn
from support import DT, DX, ROOT, waves

FIELD = "import numpy as np; u = np.sin(np.add.outer(np.add.outer(np.arange(14), np.arange(12)), -np.arange(64)) / 2)"


def test_ctrl_c_stops_a_run_whose_progress_shows_in_a_terminal() -> None:
    # A background job inherits an ignored SIGINT, and Python then leaves it so.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    # It would run for hours. A process ends only once its threads have.
    script = f"{listen}; {FIELD}; import sdpinn; sdpinn.recover(u, dx=1, dt=1, method='paper', steps=1000000)"
    ours, theirs = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", script], stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b"/1000000" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        while b"KeyboardInterrupt" not in shown:
            shown += os.read(ours, 1000)
        assert process.wait() == -signal.SIGINT
    os.close(ours)


def notebook(monkeypatch: pytest.MonkeyPatch, has_seen_enough: Callable[[list[str]], bool]) -> list[str]:
    """Stands in for one, and presses its stop button. Returns all that it is given to show."""
    shown: list[str] = []

    def display(bundle: dict[str, str], **_: Any) -> Any:
        assert threading.current_thread() is threading.main_thread()
        shown.append(bundle["text/html"])
        if shown[-1] and has_seen_enough(shown):
            raise KeyboardInterrupt
        return types.SimpleNamespace(update=display)

    shell = types.SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", types.SimpleNamespace(display=display))
    return shown


def test_progress_shows_in_a_notebook_while_the_work_holds_no_lock(monkeypatch: pytest.MonkeyPatch) -> None:
    shown = notebook(monkeypatch, lambda shown: len(set(shown)) == 3)
    with pytest.raises(KeyboardInterrupt):
        sdpinn.recover(waves(), dx=DX, dt=DT, method="separable", steps=1000000)
    assert "<progress" in shown[0]
    assert shown[-1] == ""


def test_a_notebook_shows_a_first_look_at_a_large_scan_and_clears_it(monkeypatch: pytest.MonkeyPatch) -> None:
    shown = notebook(monkeypatch, lambda shown: any("<img" in text for text in shown[:-1]))
    with pytest.raises(KeyboardInterrupt):
        sdpinn.recover(waves(46, 46), dx=DX, dt=DT, steps=1000000)
    assert any("first look" in text and "data:image/png" in text for text in shown)
    assert shown[-2:] == ["", ""]


USES = {
    "h5py": "f = h5py.File('theirs.h5', 'w'); f['a'] = u; assert h5py.File('ours.h5')['c2'].shape == (14, 12)",
    "netCDF4": "netCDF4.Dataset('theirs.nc', 'w').close(); assert netCDF4.Dataset('ours.h5')['c2'].shape == (14, 12)",
    "torch": "assert (torch.ones(300, 300) @ torch.ones(300, 300))[0, 0] == 300",
}


@pytest.mark.parametrize("other", USES)
def test_it_works_beside_another_package_in_either_order(other: str) -> None:
    if not importlib.util.find_spec(other):
        pytest.skip(f"{other} is not installed")
    work = "sdpinn.recover(u, dx=1, dt=1, steps=30, iterations=5).save('ours.h5')"
    written = []
    for imports in [f"sdpinn, {other}", f"{other}, sdpinn"]:
        script = f"import {imports}; {FIELD}; {work}; {USES[other]}; sdpinn.load('ours.h5')"
        subprocess.run([sys.executable, "-c", script], check=True)
        written.append(Path("ours.h5").read_bytes())
    assert written[0] == written[1]


def test_matplotlib_and_xarray_are_optional() -> None:
    absent = "import sys; sys.modules['matplotlib'] = None"
    script = f"{absent}; {FIELD}; import sdpinn; sdpinn.baseline_local(u, dx=1, dt=1)._repr_html_()"
    subprocess.run([sys.executable, "-c", script + "; assert 'xarray' not in sys.modules"], check=True)


def test_the_example_finds_the_patch_better_than_the_classical_estimate() -> None:
    printed = subprocess.check_output([sys.executable, ROOT / "examples/python/plate_defect.py", "a.png"], text=True)
    ours, classical = (float(line.split()[1]) for line in printed.splitlines()[-2:])
    assert ours < classical
    assert "dispersive" in printed
    assert Path("a.png").exists()
