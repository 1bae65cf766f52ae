"""Maps a corroded plate's thickness, through an instrument with ordinary flaws: plate_defect.py [PICTURE]"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import sdpinn

plate = sdpinn.simulate("lamb")
scan = sdpinn.observe(plate, noise=0.05, gains=0.1, spikes=0.002, faulty=0.02, drift=0.15, hum=0.1)
result = sdpinn.recover(scan, medium="plate", material="aluminium")
classical = sdpinn.baseline_local(scan, medium="plate", material="aluminium")
print(result.verdict, *(feature.text for feature in result.features), sep="\n")

maps = {"true": plate.truth["thickness"], "sdpinn": result.thickness, "classical": classical.thickness}
figure, axes = plt.subplots(1, 3, figsize=(11, 3.4), sharey=True, layout="constrained")
for panel, (name, thickness) in zip(axes, maps.items()):
    error = 1e3 * np.sqrt(np.mean((thickness - maps["true"]) ** 2))
    image = panel.pcolormesh(1e3 * plate.x, 1e3 * plate.y, 1e3 * thickness.T, vmin=1.6, vmax=3.2)
    panel.set(title=name + f": {error:.2f} mm off" * (name != "true"), xlabel="mm", aspect="equal")
    print(panel.get_title())
figure.colorbar(image, ax=axes, label="thickness (mm)")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "plate.png")
