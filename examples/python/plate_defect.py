"""Finds a thin patch in a plate, through an instrument with ordinary flaws: plate_defect.py PICTURE"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import sdpinn

plate = sdpinn.simulate("plate")
scan = sdpinn.observe(plate, noise=0.05, gains=0.1, spikes=0.002, faulty=0.02, drift=0.15, hum=0.1)
result = sdpinn.recover(scan, frequency=plate.truth_frequency)
classical = sdpinn.baseline_local(scan, frequency=plate.truth_frequency)
print(result.verdict)

truth = np.sqrt(plate.truth["c2"])
figure, axes = plt.subplots(1, 3, figsize=(11, 3.7), sharey=True, layout="constrained")
for panel, name, speed in zip(axes, ["true", "sdpinn", "classical"], [truth, result.speed, classical.speed]):
    error = np.sqrt(np.mean((speed / truth - 1) ** 2))
    image = panel.pcolormesh(1e3 * plate.x, 1e3 * plate.y, speed.T, vmin=truth.min(), vmax=truth.max())
    panel.set(title=name + f": {error:.1%} off" * (name != "true"), xlabel="mm", aspect="equal")
    print(panel.get_title())
figure.colorbar(image, ax=axes, label="speed at 65 kHz, m/s")
figure.savefig(sys.argv[1])
