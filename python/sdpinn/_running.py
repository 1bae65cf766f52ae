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
from ._picture import picture_html

Value = TypeVar("Value")
_PAUSE = 0.1  # seconds between looks at the progress
_PATIENCE = 0.6  # for the work to stop; after that it ends behind the caller's back
_BAR = 20


class _Display:
    """A progress bar in a terminal or a notebook, and nothing elsewhere. A notebook also gets the first look."""

    def __init__(self, is_wanted: bool) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self.is_notebook = is_wanted and hasattr(shell, "kernel")
        self.is_terminal = is_wanted and not self.is_notebook and sys.stderr is not None and sys.stderr.isatty()
        self.handles: dict[str, Any] = {}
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
            self._show_html("bar", f"<progress value='{done}' max='{total}'></progress> {html.escape(words)}")

    def show_first_look(self, direct: _native.Recovery | None) -> None:
        if direct is not None and self.is_notebook:
            self._show_html("first look", "<p>A first look, from the direct fit:</p>" + picture_html(direct, None))

    def close(self) -> None:
        if self.stage and self.is_terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
        for place in self.handles:
            self._show_html(place, "")

    def _show_html(self, place: str, text: str) -> None:
        if place in self.handles:
            self.handles[place].update({"text/html": text}, raw=True)
        else:
            self.handles[place] = sys.modules["IPython.display"].display({"text/html": text}, raw=True, display_id=True)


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
            display.show_first_look(watch.take_first_look())
    except BaseException:
        watch.stop()
        wait([outcome], _PATIENCE)
        raise
    finally:
        display.close()
    with python_errors():
        return outcome.result()
