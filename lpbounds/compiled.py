"""The one door to Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def compiled(function: Function, /) -> Function: ...
@overload
def compiled(*, inline: bool = False, allocates: bool = True) -> Callable[[Function], Function]: ...
def compiled(function: Any = None, /, *, inline: bool = False, allocates: bool = True) -> Any:
    """Compile a function on its first call, and keep the code on disk where that is possible.

    `inline=True` is for the smallest helpers of inner loops. It is LLVM that inlines them, as
    Numba's own inlining types the body again at every call and so compiles far more slowly.

    `allocates=False` turns off the reference counting of arrays, which otherwise dominates
    kernels that pass tuples of arrays to helpers. Such a kernel cannot make or return an array.
    """

    def decorate(plain: Function) -> Function:
        settings = {"nogil": True, "forceinline": inline, "_nrt": allocates}
        try:
            return cast(Function, numba.njit(cache=True, **settings)(plain))
        except RuntimeError:  # neither the package's folder nor the user's cache is writable
            return cast(Function, numba.njit(**settings)(plain))

    return decorate if function is None else decorate(function)
