"""A progress bar that costs nothing until the work has proved long."""

from __future__ import annotations

import time
from typing import Any, TypeAlias

DELAY_SECONDS = 1.5
Bar: TypeAlias = Any  # of tqdm


class Progress:
    """A context manager, and a callable that takes the amount of work done so far.

    With ``show=None`` the bar appears in terminals and notebooks only.
    """

    def __init__(
        self, label: str, show: bool | None, total: float | None = None, unit: str | None = None
    ) -> None:
        self._label, self._show, self._total, self._unit = label, show, total, unit
        self._due = time.monotonic() + DELAY_SECONDS
        self._bar: Bar = None

    def __call__(self, done: float) -> None:
        if self._bar is not None:
            self._bar.update(done - getattr(self._bar, "n", done))
        elif (self._show is None or self._show) and time.monotonic() >= self._due:
            self._bar = self._open(done)

    def rename(self, label: str) -> None:
        """Start another stage under the same bar."""
        self._label = label
        if self._bar is not None and not self._bar.disable:
            self._bar.set_description_str(label, refresh=False)
            self._bar.reset()

    def _open(self, done: float) -> Bar:
        from tqdm.auto import tqdm

        # tqdm's monitor thread would outlive the work.
        bar = type("Bar", (tqdm,), {"monitor_interval": 0})
        style: dict[str, object] = {"unit": f" {self._unit}", "unit_scale": True}
        if self._unit is None:
            style = {"bar_format": "{l_bar}{bar}| {elapsed}<{remaining}"}
        return bar(
            desc=self._label,
            total=self._total if self._unit else self._total or 1.0,
            initial=done,
            leave=False,
            disable=False if self._show else None,
            **style,
        )

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
