"""A trained network, outside the run that made it."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._dataset import Array, shaped

if TYPE_CHECKING:
    import torch

Weights = NDArray[np.float32]
_ACTIVATIONS: dict[str, Callable[[Array], Array]] = {
    "tanh": np.tanh,
    "sine": np.sin,
    "gelu": lambda x: x * (1 + np.tanh(np.sqrt(2 / np.pi) * (x + 0.044715 * x**3))) / 2,
}
_BLOCK = 1 << 14  # of points, to bound the memory


def without_y(coordinates: Sequence[Any], inputs: int) -> Sequence[Any]:
    """A line's network has no y, and may be given one all the same."""
    if len(coordinates) not in (inputs, 3):
        raise ValueError(f"this network takes {'x, y and t' if inputs == 3 else 'x and t'}")
    return coordinates if len(coordinates) == inputs else coordinates[::2]


class Network:
    """`network(x, y, t)` is the field at any points, in the input's units and with t counted from its first frame.

    Attributes:
        layers: Each is [inputs + 1, outputs], with its bias as the last row. The last has no activation.
        time_layers: Of the separable network, whose `layers` take only x and y. The two outputs' products add up.
        activation: "tanh", "sine", or "gelu" in its approximation by tanh.
        input_offsets, input_scales: Each input is its offset plus its scale times the coordinate.
        field_zero, field_unit: The field is the first plus the second times the output.
        factors: For each map of low rank, U [x, rank] and V [y, rank], so that U @ V.T is the map in the input's units.
        earlier_maps: The maps after a few numbers of steps, by that number.
    """

    def __init__(self, parts: dict[str, Any], shape: tuple[int, ...]) -> None:
        def matrices(name: str) -> list[Weights]:
            return [values.reshape(rows, -1) for values, rows in parts[name]]

        self.layers, self.time_layers, weights = matrices("layers"), matrices("time_layers"), matrices("map_weights")
        self.activation: str = parts["activation"]
        self.input_offsets: Array = np.array(parts["input_offsets"])
        self.input_scales: Array = np.array(parts["input_scales"])
        self.field_zero: float = parts["field_zero"]
        self.field_unit: float = parts["field_unit"]
        names = parts["map_names"] if parts["map_form"] == "low-rank" else []
        self.factors: dict[str, tuple[Array, Array]] = {
            name: (unit * left.astype(float), right.astype(float))
            for name, unit, left, right in zip(names, parts["map_units"], weights[::2], weights[1::2])
        }
        self.earlier_maps = {step: shaped(maps, shape) for step, maps in parts["earlier_maps"].items()}

    def _through(self, layers: list[Weights], x: Array) -> Array:
        for index, layer in enumerate(layers):
            x = (_ACTIVATIONS[self.activation](x) if index else x) @ layer[:-1] + layer[-1]
        return x

    def _output(self, inputs: Array) -> Array:
        if not self.time_layers:
            return self._through(self.layers, inputs)[:, 0]
        products = self._through(self.layers, inputs[:, :-1]) * self._through(self.time_layers, inputs[:, -1:])
        return np.asarray(products.sum(1))

    def __call__(self, *coordinates: ArrayLike) -> Array:
        """The coordinates are broadcast against each other. Outside the recording the values mean nothing."""
        points = np.stack(np.broadcast_arrays(*without_y(coordinates, self.input_scales.size)), -1)
        inputs = self.input_offsets + self.input_scales * points.reshape(-1, points.shape[-1])
        outputs = [self._output(block) for block in np.array_split(inputs, len(inputs) // _BLOCK + 1)]
        return np.asarray(self.field_zero + self.field_unit * np.concatenate(outputs)).reshape(points.shape[:-1])

    def to_torch(self) -> "torch.nn.Module":
        """A copy that takes the same arguments as tensors, and can be differentiated and trained. It needs PyTorch."""
        from ._torch_network import TorchNetwork

        return TorchNetwork(self)
