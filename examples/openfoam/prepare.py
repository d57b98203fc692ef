"""Write the generated inputs: inlet offsets, probe points and the initial velocity."""

from pathlib import Path

import numpy as np

D, Z0, BULK = 126.0, 0.05, 9.5
NX, NY, H = 168, 40, 3 * D  # as in system/blockMeshDict
DX = D / 8
RECYCLE, SHIFT = 63.5 * DX, 15  # recycling length (m), spanwise shift (cells)

g = 2.6 ** (np.arange(9) / 8)
dz = np.r_[[9.0] * 3, [12.6] * 10, 225 * g / g.sum()]
z = np.cumsum(dz) - dz / 2
NZ = len(z)


def write(path, head, rows):
    with Path(path).open("w") as f:
        f.write(f"{head} {len(rows)}\n(\n")
        np.savetxt(f, rows, fmt="(%.8g %.8g %.8g)")
        f.write(");\n")


# blockMesh orders the inlet faces with y fastest
j = np.tile(np.arange(NY), NZ)
write("system/inletOffsets", "inletOffsets", np.c_[np.full(j.size, RECYCLE), ((j + SHIFT) % NY - j) * DX, 0 * j])

X, Y = np.meshgrid(np.arange(43) * D / 4, np.arange(-8, 9) * D / 4, indexing="ij")
for name, height in ("hub", 90.0), ("ground", 4.5):
    write(f"system/{name}Points", "probeLocations", np.c_[X.ravel(), Y.ravel(), np.full(X.size, height)])

# Log profile plus the curl of a random vector potential, periodic over 8D
rng = np.random.default_rng(1)
kz, ky, kx = np.meshgrid(*(2 * np.pi * np.fft.fftfreq(n, DX) for n in (48, NY, 64)), indexing="ij")
k2 = (1.5 * kx) ** 2 + ky**2 + kz**2
amp = (k2 + 0.015**2) ** (-17 / 12) * np.exp(-k2 / 0.12**2)
a = np.fft.ifftn(np.fft.fftn(rng.standard_normal((3, *k2.shape)), axes=(1, 2, 3)) * amp, axes=(1, 2, 3)).real
i, t = (z // DX).astype(int), (z / DX % 1)[:, None, None]
a = a[:, i] * (1 - t) + a[:, i + 1] * t
a[:2] *= (np.tanh(z / 40) * np.tanh((H - z) / 40))[:, None, None]
a *= (1 - 0.7 * z / H)[:, None, None]


def ddx(q):
    return (np.roll(q, -1, 2) - np.roll(q, 1, 2)) / (2 * DX)


def ddy(q):
    return (np.roll(q, -1, 1) - np.roll(q, 1, 1)) / (2 * DX)


def ddz(q):
    return np.gradient(q, z, axis=0)


u = np.array([ddy(a[2]) - ddz(a[1]), ddz(a[0]) - ddx(a[2]), ddx(a[1]) - ddy(a[0])])
u -= u.mean((2, 3), keepdims=True)
u *= 0.8 / u[:, 7:9].std()
log = np.log(z / Z0)
u[0] += (BULK * log / np.average(log, weights=dz))[:, None, None]
u = u[..., np.arange(NX) % 64]
write("0/initialU", "internalField nonuniform List<vector>", u.reshape(3, -1).T)
