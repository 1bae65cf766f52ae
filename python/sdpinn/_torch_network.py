"""A trained network as a module of PyTorch."""

import torch

from ._network import Network, Weights, without_y


class _Sine(torch.nn.Module):  # type: ignore[misc, unused-ignore]
    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return x.sin()


def _sequence(layers: list[Weights], activation: str) -> torch.nn.Sequential:
    modules: list[torch.nn.Module] = []
    for layer in layers:
        linear = torch.nn.Linear(layer.shape[0] - 1, layer.shape[1])
        linear.load_state_dict({"weight": torch.tensor(layer[:-1].T), "bias": torch.tensor(layer[-1])})
        modules += [linear, {"tanh": torch.nn.Tanh(), "sine": _Sine(), "gelu": torch.nn.GELU("tanh")}[activation]]
    return torch.nn.Sequential(*modules[:-1])


class TorchNetwork(torch.nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self, network: Network) -> None:
        super().__init__()
        self.layers = _sequence(network.layers, network.activation)
        self.time_layers = _sequence(network.time_layers, network.activation)
        self.input_offsets: list[float] = network.input_offsets.tolist()
        self.input_scales: list[float] = network.input_scales.tolist()
        self.field_zero, self.field_unit = network.field_zero, network.field_unit

    def forward(self, *coordinates: torch.Tensor) -> torch.Tensor:
        scaled = zip(without_y(coordinates, len(self.input_scales)), self.input_offsets, self.input_scales)
        columns = torch.broadcast_tensors(*(offset + scale * values for values, offset, scale in scaled))
        inputs = torch.stack(columns, -1).to(next(self.parameters()).dtype)
        if len(self.time_layers) == 0:
            output = self.layers(inputs)[..., 0]
        else:
            output = (self.layers(inputs[..., :-1]) * self.time_layers(inputs[..., -1:])).sum(-1)
        field: torch.Tensor = self.field_zero + self.field_unit * output
        return field
