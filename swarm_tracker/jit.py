"""Numba compilation, cached on disk wherever that is possible."""

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any, TypeVar, cast

_F = TypeVar("_F", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[_F], _F]:
    """A decorator: `numba.njit` with these options.

    A service may be able to write neither beside the package nor in its home. Numba then refuses
    to cache, and each process compiles for itself.
    """
    from numba import njit

    def decorate(function: _F) -> _F:
        try:
            return cast(_F, njit(cache=True, **options)(function))
        except RuntimeError:
            return cast(_F, njit(**options)(function))

    return decorate


def tolerate_any_coverage() -> None:
    """Let Numba be imported, from anywhere, beside a `coverage` that it was not written for.

    Numba's support for `coverage` is optional, yet it fails on import with any release before
    7.6.1, and colcon brings those in on Ubuntu.
    """
    sys.meta_path.insert(0, _CoverageSupport)


class _CoverageSupport(SourceFileLoader):
    """Loads that one module of Numba, and if it fails, again as if there were no `coverage`."""

    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "numba.misc.coverage_support" else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = cls(name, spec.loader.path)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        try:
            super().exec_module(module)
        except Exception:
            installed = sys.modules.get("coverage")
            sys.modules["coverage"] = cast(ModuleType, None)
            try:
                super().exec_module(module)
            finally:
                del sys.modules["coverage"]
                if installed:
                    sys.modules["coverage"] = installed
