"""A U-Net that learns one task of the suite from its split `train`, and gives c2 with a sigma.

    unet.py train TASK WEIGHTS.pt [--minutes 30]
    unet.py predict WEIGHTS.pt OBSERVATION.h5 RESULT.h5

The minutes are of CPU time, and include making the samples. A network this small cannot learn a Fourier transform in
that time, so its input is the field's spectrum, as the products between neighbours that hold its local wavenumbers.
"""

import argparse
import time
from typing import Any

import h5py
import numpy as np
import torch
from numpy.typing import NDArray
from scipy import fft, ndimage
from torch import Tensor, nn

BANDS, WIDTH, BATCH, RATE = 4, 24, 8, 3e-3
SHARE_FOR_SAMPLES = 0.35  # of the time


def features(u: NDArray[Any], given: NDArray[Any]) -> NDArray[Any]:
    """[channel, x, y]. Those of a direction come in pairs, first along x and then along y."""
    u = u.reshape(-1, *u.shape[-3:])
    measured = np.isfinite(u[0]).any(-1)
    gaps, nearest = ndimage.distance_transform_edt(~measured, return_indices=True)
    traces = np.nan_to_num(u[:, measured] - np.nanmean(u[:, measured], -1, keepdims=True))  # lost frames are 0
    spectra = fft.rfft((traces * np.hanning(traces.shape[-1] + 2)[1:-1] ** 0.25).astype("f4"), 2 * traces.shape[-1])
    power = (abs(spectra) ** 2).mean((0, 1))
    power = np.maximum(power - 1.5 * np.median(power), 0).cumsum()
    edges = np.searchsorted(power, power[-1] * np.linspace(0.03, 0.97, BANDS + 1))
    rows = np.cumsum(measured).reshape(measured.shape) - 1
    filled = rows[nearest[0], nearest[1]]  # each node has the trace of the nearest sensor
    along, others = [], [measured, gaps / 8, np.isfinite(given), np.nan_to_num(np.log(given))]
    for low, high in zip(edges, edges[1:] + 1):
        band = np.pad(spectra[:, filled, low:high], [(0, 0), (1, 1), (1, 1), (0, 0)], "edge")
        centre, scale = band[:, 1:-1, 1:-1], traces.shape[-1] / 12 / np.arange(low + 1, high + 1, dtype="f4")
        energy = (abs(centre) ** 2).sum((0, 3))
        smooth = ndimage.gaussian_filter(energy, 1) + 1e-3 * energy.mean()
        for ahead, behind in [(band[:, 2:, 1:-1], band[:, :-2, 1:-1]), (band[:, 1:-1, 2:], band[:, 1:-1, :-2])]:
            along.append((scale * (ahead - behind) * centre.conj()).imag.sum((0, 3)) / smooth)
            others.append((scale**2 * (ahead + behind - 2 * centre) * centre.conj()).real.sum((0, 3)) / smooth)
        others += [np.log(energy / energy.mean() + 1e-3) / 3, np.full(measured.shape, np.log(scale.mean()))]
    # For sparse sensors: when each shot's wave is strongest.
    envelopes = abs(fft.ifft(spectra[..., : edges[-1] + 1], 2 * traces.shape[-1]))
    envelopes = np.square(np.square(np.square(envelopes / (envelopes.max(-1, keepdims=True) + 1e-30) + 1e-4)))
    arrivals = envelopes @ np.linspace(0, 8, envelopes.shape[-1], dtype="f4") / envelopes.sum(-1)
    others += list((arrivals - arrivals.mean(1, keepdims=True))[:, filled])
    return np.asarray(np.clip(np.stack(along + others), -8, 8), "f4")


def block(inputs: int, outputs: int) -> Any:
    layers = [(nn.Conv2d(own, outputs, 3, padding=1), nn.BatchNorm2d(outputs), nn.SiLU()) for own in (inputs, outputs)]
    return nn.Sequential(*layers[0], *layers[1])


def new_network(channels: int) -> Any:
    widths = [WIDTH, 2 * WIDTH, 3 * WIDTH, 4 * WIDTH]
    down = [block(before, width) for before, width in zip([channels, *widths], widths)]
    up = [block(below + width, width) for width, below in zip(widths, widths[1:])]
    return nn.ModuleDict({"down": nn.ModuleList(down), "up": nn.ModuleList(up), "out": nn.Conv2d(WIDTH, 2, 1)})


def forward(network: Any, x: Tensor) -> tuple[Tensor, Tensor]:
    """The standardised logarithm of c2, and the logarithm of its sigma."""
    skipped, x = [], x.contiguous(memory_format=torch.channels_last)
    with torch.autocast("cpu", enabled=network.training and torch.cpu._is_avx512_bf16_supported()):
        for level, layer in enumerate(network["down"]):
            x = layer(nn.functional.avg_pool2d(x, 2, ceil_mode=True) if level else x)
            skipped.append(x)
        for layer, skip in zip(network["up"][::-1], skipped[-2::-1]):
            x = layer(torch.cat([nn.functional.interpolate(x, skip.shape[2:]), skip], 1))
    mean, log_sigma = network["out"](x.float()).unbind(1)
    return mean, log_sigma


def mirrored(x: Tensor, y: Tensor) -> tuple[Tensor, Tensor]:
    """Along each axis with a chance of a half. With given values, or several shots, that would be another task."""
    if x[:, 2 * BANDS + 2].any() or x.shape[1] > 6 * BANDS + 5:
        return x, y
    for axis in np.flatnonzero(np.random.rand(2) < 0.5):
        x, y = x.flip(int(axis) + 2), y.flip(int(axis) + 1)
        x[:, axis : 2 * BANDS : 2] *= -1
    return x, y


def train(task: str, weights: str, minutes: float) -> None:
    import sdpinn

    torch.manual_seed(0)
    np.random.seed(0)
    start, examples = time.process_time(), []
    for sample in sdpinn.benchmark(task, "train"):
        examples.append((features(sample.u, sample["given_c2"]), np.log(sample["c2"])))
        if time.process_time() > start + 60 * minutes * SHARE_FOR_SAMPLES:
            break
    x, y = (torch.tensor(np.stack(part)) for part in zip(*examples))
    centre, spread = float(y.nanmean()), float(y[y.isfinite()].std())
    network, steps = new_network(x.shape[1]).to(memory_format=torch.channels_last), 0
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    left, start = max(60 * minutes - (time.process_time() - start), 1), time.process_time()
    while (done := (time.process_time() - start) / left) < 1:
        optimiser.param_groups[0]["lr"] = RATE * min(done / 0.05 + 0.01, (1 - done) / 0.95)
        batch = torch.randint(len(x), (BATCH,))
        inputs, truth = mirrored(x[batch], y[batch])
        mean, log_sigma = (part[truth.isfinite()] for part in forward(network, inputs))
        error = mean - (truth[truth.isfinite()] - centre) / spread
        # The mean minimises the squared error, which is what is scored, and sigma the Gaussian's likelihood of it.
        loss = error.square().mean().sqrt() + 0.02 * (log_sigma + (error.detach() / log_sigma.exp()) ** 2 / 2).mean()
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        steps += 1
    torch.save({"state": network.state_dict(), "centre": centre, "spread": spread}, weights)
    print(f"{task}: {len(x)} samples, {steps} steps")


def predict(weights: str, observation: str, result: str) -> None:
    started, saved = time.process_time(), torch.load(weights)
    with h5py.File(observation) as file:
        u = file["u"][()]
        x = torch.tensor(features(u, file["given/c2"][()] if "given/c2" in file else np.full(u.shape[-3:-1], np.nan)))
    network = new_network(len(x)).eval()
    network.load_state_dict(saved["state"])
    with h5py.File(result, "w") as file, torch.no_grad():
        mean, log_sigma = (part[0].numpy() for part in forward(network, x[None]))
        file["c2"] = c2 = np.exp(saved["centre"] + saved["spread"] * mean)
        file["sigma/c2"] = c2 * saved["spread"] * np.exp(log_sigma)
        file["cpu_seconds"] = time.process_time() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=["train", "predict"])
    parser.add_argument("names", nargs="+")
    parser.add_argument("--minutes", type=float, default=30)
    options = parser.parse_args()
    if options.action == "train":
        train(options.names[0], options.names[1], options.minutes)
    else:
        predict(*options.names)
