"""Compile a kernel with numba, and keep it on disk if there is anywhere to write."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def njit(**options: Any) -> Callable[[Kernel], Any]:
    def compiled(function: Kernel) -> Any:
        try:
            return numba.njit(**options)(function)
        except RuntimeError:  # neither the installation nor the home folder is writable
            return numba.njit(**options | {"cache": False})(function)

    return compiled


@njit(cache=True)
def load_compiler() -> None:
    """A process's first kernel takes a while to load, whichever it is."""
