"""Showing how a long solve is getting on."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

logger = logging.getLogger(__name__)

REFRESH_SECONDS = 0.25


@contextmanager
def watching(unit: str, standing: Callable[[], tuple[int, int]], bar: bool) -> Iterator[None]:
    """Log each change of the best count or the bound, and show them on a bar if asked to.

    ``standing`` returns the two. The bar is full when the bound has reached the best count.
    """
    if not bar and not logger.isEnabledFor(logging.INFO):
        yield
        return
    from tqdm.auto import tqdm

    finished = threading.Event()
    meter = tqdm(total=1, disable=not bar, bar_format="{desc} |{bar}| {elapsed}")

    def follow() -> None:
        shown, last_round = "", False
        while not last_round:
            last_round = finished.wait(REFRESH_SECONDS)
            best, bound = standing()
            if (text := f"best {best} {unit}, bound {bound}") != shown:
                logger.info(shown := text)
            meter.n = bound / best if best else 1
            meter.set_description_str(text)

    watcher = threading.Thread(target=follow, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
        meter.close()
