"""Run in a copy of this folder."""

import numpy as np

import sdpinn

old = sdpinn.load("tissue.h5")
assert (
    old.storage_modulus.shape == old.sigma["storage_modulus"].shape == old.support.shape == (16, 14, 10)
    and len(old.z) == 10
)
body = sdpinn.recover("dataset.h5", medium="tissue", frequency=60, progress=False)
assert (
    abs(np.median(body.storage_modulus / old.storage_modulus) - 1) < 0.05
    and body.features[0].text
    and body.features[0].z > 0
)
for name in ("body.csv", "body.nc", "body.nii.gz"):
    body.export(name)
scan = np.load("plate.npz")
for method, options in ((sdpinn.recover, {"method": "direct"}), (sdpinn.recover, {}), (sdpinn.baseline_local, {})):
    plate = method(
        scan["u"],
        axes="xy",
        dx=1.25e-3,
        frequency=200e3,
        medium="plate",
        bulk_speeds=(6320, 3130),
        mask=np.ones((36, 32)),
        **options,
    )
    assert abs(np.median(plate.thickness) / 3e-3 - 1) < 0.05 and plate.units["thickness"] == "m"
