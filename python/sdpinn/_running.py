"""Work goes to a thread of its own, so that the caller's can show its progress and hear Ctrl-C at once."""

import html
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from . import _native
from ._messages import python_errors

Value = TypeVar("Value")
_PAUSE = 0.1  # seconds between looks at the progress
_PATIENCE = 0.6  # for the work to stop; after that it ends behind the caller's back
_BAR = 20


class _Display:
    """A progress bar in a terminal or a notebook, and nothing elsewhere."""

    def __init__(self, is_wanted: bool) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self.is_notebook = is_wanted and hasattr(shell, "kernel")
        self.is_terminal = is_wanted and not self.is_notebook and sys.stderr is not None and sys.stderr.isatty()
        self.handle: Any = None
        self.stage, self.first, self.started = "", 0, 0.0

    def show(self, stage: str, done: int, total: int) -> None:
        if stage != self.stage or done < self.first:
            self.stage, self.first, self.started = stage, done, time.monotonic()
        words = stage + f" {done}/{total}" * (total > 0)
        if self.first < done < total:
            words += f", {(time.monotonic() - self.started) * (total - done) / (done - self.first):.0f} s left"
        if stage and self.is_terminal:
            print(f"\r[{'#' * (_BAR * done // total if total else 0):<{_BAR}}] {words}\033[K", end="", file=sys.stderr)
            sys.stderr.flush()
        if stage and self.is_notebook:
            self._show_html(f"<progress value='{done}' max='{total}'></progress> {html.escape(words)}")

    def close(self) -> None:
        if self.stage and self.is_terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
        if self.handle:
            self._show_html("")

    def _show_html(self, text: str) -> None:
        if self.handle:
            self.handle.update({"text/html": text}, raw=True)
        else:
            self.handle = sys.modules["IPython.display"].display({"text/html": text}, raw=True, display_id=True)


def run(work: Callable[[_native.Watch], Value], progress: bool = False) -> Value:
    watch, display, outcome = _native.Watch(), _Display(progress), Future[Value]()

    def settle() -> None:
        try:
            outcome.set_result(work(watch))
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=settle, name="sdpinn").start()
        while wait([outcome], _PAUSE).not_done:
            display.show(*watch.progress())
    except BaseException:
        watch.stop()
        wait([outcome], _PATIENCE)
        raise
    finally:
        display.close()
    with python_errors():
        return outcome.result()
