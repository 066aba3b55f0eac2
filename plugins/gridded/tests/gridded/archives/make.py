"""Writes the files beside it. Each has the ramp as vp[z, x], and as the second of a batch."""

import h5py
import numpy as np
import scipy.io

x, z = np.meshgrid([100, 120, 140, 160], [-10, -20, -30])
vp = 2500 + 1.5 * x - 7 * z
batch = np.stack([vp + 64, vp])[:, None].astype("u2")
arrays = {"dx": 20.0, "x": x[0], "batch": batch, "vp": vp}

np.savez("plain.npz", title="ramp", **arrays)
np.savez_compressed("packed.npz", **arrays | {"vp": np.asfortranarray(vp, ">f4")})
scipy.io.savemat("plain.mat", {"title": "ramp", "notes": {"a": 1}} | arrays)
scipy.io.savemat("packed.mat", arrays | {"vp": vp.astype("f4")}, do_compression=True)

with h5py.File("groups.h5", "w") as file:
    file["dx"], file["title"], file["vp"], file["set/batch"] = 20.0, "ramp", vp, batch

# MATLAB stores its first index fastest, behind a header of its own.
with h5py.File("v73.mat", "w", userblock_size=512) as file:
    file["dx"], file["vp"], file["batch"] = [[20.0]], vp.T, batch.T
with open("v73.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
