"""Maps a random medium from a few dozen sensors, in the suite's first test sample: readme_picture.py [PICTURE]"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import sdpinn

sample = sdpinn.benchmark("few", "test")[0]
result = sdpinn.recover(sample)
truth = np.sqrt(sample.truth["c2"])
error = np.sqrt(np.mean((result.speed / truth - 1) ** 2))

figure, axes = plt.subplots(1, 3, figsize=(11, 3.5), sharey=True, layout="constrained")
x, y = np.nonzero(np.isfinite(sample.u).any(axis=2))
arrivals = sample.dt * np.argmax(np.abs(sample.u[x, y]), axis=1)
dots = axes[0].scatter(sample.x[x], sample.y[y], c=arrivals, cmap="plasma", s=28)
axes[0].set(title=f"{len(x)} sensors, one burst", xlim=sample.x[[0, -1]], ylabel="y")
figure.colorbar(dots, ax=axes[0], label="time of the peak")
for panel, title, speed in zip(axes[1:], ["true", f"recovered: {error:.1%} off"], [truth, result.speed]):
    image = panel.pcolormesh(sample.x, sample.y, speed.T, vmin=truth.min(), vmax=truth.max())
    panel.plot(sample.x[x], sample.y[y], "w.", markersize=2.5)
    panel.set_title(title)
for panel in axes:
    panel.set(xlabel="x", aspect="equal")
figure.colorbar(image, ax=axes[1:], label="speed")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "sensors.png")
