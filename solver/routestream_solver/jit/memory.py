"""Reading arrays by their address, for a table whose rows each refer to arrays of their own."""

from collections.abc import Callable
from typing import Any

from numba.core import types
from numba.extending import intrinsic


def _reader(cell: Any) -> Any:
    def read(_context: Any, _address: Any, _index: Any) -> Any:
        def lower(target: Any, builder: Any, _signature: Any, args: Any) -> Any:
            first = builder.inttoptr(args[0], target.get_data_type(cell).as_pointer())
            return builder.load(builder.gep(first, [args[1]], inbounds=True))

        return cell(types.int64, types.int64), lower

    return intrinsic(read)


int32_at: Callable[[int, int], int] = _reader(types.int32)
"""An element of the `int32` array at an address."""
float_at: Callable[[int, int], float] = _reader(types.float64)
"""An element of the `float64` array at an address."""
