"""Full-waveform inversion by Deepwave:  deepwave_fwi.py OBSERVATION.h5 SOURCES.csv RESULT.h5 [--task TASK]

It is told where each shot's first source is. The wavelets, a uniform damping and the sensors' gains are estimated with
the speed, whose logarithm has a Matern prior. The speed has to lie between 0.4 and 1.6 cells a frame, as in the suite.
"""

import argparse
import time

import deepwave
import h5py
import numpy as np
import torch
from torch import Tensor, fft

SUBSTEPS, LAYER = 3, 8
# The tops of the bands that are fitted in turn, over the dominant frequency. Low ones come first, to skip no cycle.
BANDS = [0.6, 1.2, 2.6]
# The prior's standard deviation of the speed, its length in cells, and the steps of L-BFGS in a band.
SETTINGS = {"dense": (0.07, 8, 36), "few": (0.07, 8, 36), "layers": (0.12, 4, 36), "ring": (0.05, 6, 24)}


class Inversion:
    """In cells and frames."""

    def __init__(self, u: Tensor, sources: Tensor, deviation: float, length: float) -> None:
        self.shape, self.frames = u.shape[1:3], u.shape[3]
        measured = u[0, :, :, 0].isfinite()
        self.data, nodes = u[:, measured] / u[:, measured].std(), measured.nonzero()
        self.before = (5 - sources.min(0).values.floor().clamp(max=3)).int().tolist()
        self.after = (sources.max(0).values.ceil() + 6 - torch.tensor(self.shape)).clamp(min=2).int().tolist()
        self.distances = (nodes - sources[:, None]).norm(dim=-1)
        self.receivers = (nodes + torch.tensor(self.before)).expand(len(u), -1, -1)
        self.sources = deepwave.Hicks((sources + torch.tensor(self.before))[:, None].float())
        self.frequencies = fft.rfftfreq(2 * self.frames)
        power = fft.rfft(self.data, 2 * self.frames).abs().square().mean((0, 1))
        self.dominant = float(self.frequencies[power.argmax()].clamp(min=0.04))
        self.noise = float(power[len(power) * 3 // 4 :].mean()) / self.frames
        sizes = [2 * n for n in self.shape]  # the prior's period is twice the region
        k2 = (2 * np.pi) ** 2 * (fft.fftfreq(sizes[0])[:, None] ** 2 + fft.fftfreq(sizes[1]) ** 2)
        self.prior = (1 + k2 * length**2 / 5) ** -1.75
        self.prior *= deviation / self.prior.square().mean().sqrt()
        # The data hold the map's long waves far more tightly than the prior does, so those take shorter steps.
        self.scaling = (1 + (self.prior / (0.15 * self.prior.max())) ** 2) ** -0.5
        self.white, self.gains = torch.zeros(sizes, requires_grad=True), torch.ones(len(nodes), 1)
        self.start, self.scalars = self.best_uniform_speed(), torch.zeros(2, requires_grad=True)

    def best_uniform_speed(self) -> float:
        """The one under whose delays the traces stack best."""
        spectra, speeds = fft.rfft(self.data, 2 * self.frames), np.geomspace(0.5, 1.6, 30)
        low = self.frequencies < self.dominant
        phases = 2 * np.pi * self.distances[..., None] * self.frequencies[low]
        stacks = [(spectra[..., low] * torch.exp(1j * phases / speed)).sum(1).abs().square().sum() for speed in speeds]
        return float(speeds[np.argmax(stacks)])

    def speed(self) -> Tensor:
        field = fft.ifft2(fft.fft2(self.white) * self.scaling * self.prior).real[: self.shape[0], : self.shape[1]]
        return (self.start * torch.exp(field + 0.002 * self.scalars[0])).clamp(0.4, 1.599)

    def damping(self) -> Tensor:
        return 0.004 + 2e-4 * self.scalars[1]

    def predicted(self, top: float) -> tuple[Tensor, Tensor]:
        """With the filter for each shot that best turns Ricker's wavelet into its own; and the data in that band."""
        pads = (self.before[1], self.after[1], self.before[0], self.after[0])
        wide = torch.nn.functional.pad(self.speed()[None], pads, "replicate")[0]
        wavelet = deepwave.wavelets.ricker(self.dominant, self.frames * SUBSTEPS, 1 / SUBSTEPS, 1.5 / self.dominant)
        traces = deepwave.scalar(
            wide,
            1.0,
            1 / SUBSTEPS,
            source_amplitudes=self.sources.source(wavelet.expand(len(self.data), 1, -1)),
            source_locations=self.sources.get_locations(),
            receiver_locations=self.receivers,
            accuracy=8,
            pml_width=LAYER,
            pml_freq=self.dominant,
            max_vel=1.6,
            model_gradient_sampling_interval=SUBSTEPS,
        )[-1][..., ::SUBSTEPS]
        # Deepwave has no damping, but a uniform one only scales the field in time.
        traces = self.gains * traces * torch.exp(-self.damping() / 2 * torch.arange(self.frames))
        band = torch.exp(-((self.frequencies / (top * self.dominant)) ** 6))
        ours, theirs = (band * fft.rfft(own, 2 * self.frames) for own in (traces, self.data))
        with torch.no_grad():
            power = ours.abs().square().sum(1, keepdim=True)
            match = (theirs * ours.conj()).sum(1, keepdim=True) / (power + 1e-7 * power.max())
        return ours * match, theirs

    def fit(self, top: float, steps: int) -> None:
        with torch.no_grad():
            ours, theirs = self.predicted(top)
            # Early on the misfit is far above the noise, and a tenth of it is taken for that.
            variance = max(self.noise, 0.1 * float((ours - theirs).abs().square().mean()) / self.frames)
        optimiser = torch.optim.LBFGS([self.white, self.scalars], max_iter=steps, line_search_fn="strong_wolfe")

        def loss() -> Tensor:
            optimiser.zero_grad()
            ours, theirs = self.predicted(top)
            misfit = torch.view_as_real(ours - theirs).square().sum() / (self.frames * variance)
            total = (misfit + fft.ifft2(fft.fft2(self.white) * self.scaling).real.square().sum()) / 2
            total.backward()
            return total

        optimiser.step(loss)
        with torch.no_grad():
            ours, theirs = self.predicted(top)
            power = ours.abs().square().sum((0, 2))
            errors = (theirs * ours.conj()).real.sum((0, 2)) / power - 1
            # A gain shows in the part of the misfit that is in phase, and chance as much in the other part.
            chance = ((theirs * ours.conj()).imag.sum((0, 2)) / power).square().mean()
            self.gains *= 1 + (1 - 4 * chance / errors.square().mean()).clamp(min=0) * errors[:, None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ["observation", "sources", "result"]:
        parser.add_argument(name)
    parser.add_argument("--task", choices=SETTINGS, default="few")
    parser.add_argument("--steps", type=int)
    options, started = parser.parse_args(), time.process_time()
    torch.set_flush_denormal(True)
    with h5py.File(options.observation) as file:
        u, dx, dt = torch.tensor(file["u"][()], dtype=torch.float32), file.attrs["dx"], file.attrs["dt"]
    table = np.loadtxt(options.sources, delimiter=",", skiprows=1, ndmin=2)
    sources = torch.tensor(table[np.unique(table[:, 0], return_index=True)[1], 1:] / dx, dtype=torch.float32)
    deviation, length, steps = SETTINGS[options.task]
    inversion, steps = Inversion(u.reshape(-1, *u.shape[-3:]), sources, deviation, length), options.steps or steps
    for top in [*BANDS, BANDS[-1]]:
        inversion.fit(top, steps if top == BANDS[-1] else (steps + 1) // 2)
    with h5py.File(options.result, "w") as file, torch.no_grad():
        file["c2"] = (inversion.speed().numpy() * dx / dt) ** 2
        file["alpha"] = np.full(inversion.shape, float(inversion.damping()) / dt)
        file["cpu_seconds"] = time.process_time() - started


if __name__ == "__main__":
    main()
