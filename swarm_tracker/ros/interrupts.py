"""Ctrl-C and SIGTERM: each ends a command once, wherever it lands, and prints no traceback."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

_REPEAT_S = 2.0
_RETRY_S = 0.02


class Interrupt:
    """A signal handler that raises KeyboardInterrupt, but not again at once.

    `ros2 launch` repeats a Ctrl-C, which would break into the cleaning up.

    came: whether there has been a signal. raises: when false, a signal is only noted.
    """

    def __init__(self) -> None:
        self.came, self.raises = False, True
        self._quiet_until_s = 0.0
        self._hooks = sys.excepthook, sys.unraisablehook

    def __call__(self, number: int, frame: object) -> None:
        self.came = True
        if self.raises and time.monotonic() >= self._quiet_until_s:
            self._quiet_until_s = time.monotonic() + _REPEAT_S
            raise KeyboardInterrupt

    @contextmanager
    def installed(self, exiting: bool) -> Iterator[None]:
        """Handle both signals in the block. With `exiting`, Ctrl-C is ignored after it."""
        # SIGTERM unwinds like Ctrl-C, so that half-written outputs are removed.
        before = {each: signal.signal(each, self) for each in (signal.SIGINT, signal.SIGTERM)}
        sys.excepthook, sys.unraisablehook = self._printed, self._dropped
        try:
            yield
        finally:
            self.raises = False
            sys.excepthook, sys.unraisablehook = self._hooks
            # Python's own handler must not come back even briefly, as the repeat is now due.
            if exiting:
                before[signal.SIGINT] = signal.SIG_IGN
            for number, handler in before.items():
                signal.signal(number, handler)

    def _printed(self, *error: Any) -> None:
        """A compiled module prints the exception that breaks into its import."""
        if not self.came:
            self._hooks[0](*error)

    def _dropped(self, unraisable: Any) -> None:
        """Python drops what is raised in a finaliser or in a callback from C, as Numba has many."""
        if not self.came:
            self._hooks[1](unraisable)
        elif issubclass(unraisable.exc_type, KeyboardInterrupt):
            threading.Timer(_RETRY_S, self._retry).start()

    def _retry(self) -> None:
        if self.raises:
            self._quiet_until_s = 0.0
            _thread.interrupt_main()


@contextmanager
def until_interrupted() -> Iterator[Interrupt]:
    """A block for which a signal is the normal way to end, as it is for a node."""
    handler = signal.getsignal(signal.SIGINT)
    interrupt = handler if isinstance(handler, Interrupt) else Interrupt()
    with nullcontext() if interrupt is handler else interrupt.installed(exiting=True):
        try:
            yield interrupt
        except (KeyboardInterrupt, Exception):
            if not (interrupt.came and interrupt.raises):
                raise
