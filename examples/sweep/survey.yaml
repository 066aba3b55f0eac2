# A short sweep on a half-space. The record lasts the sweep and the listening time.
plugins: [../../target/release/libsweep.so]
domain: {x: [0, 1500], z: [-500, 0]}
model: {type: isotropic, vp: 3000, vs: 1700, rho: 2300}
time: {duration: 3, sample_interval: 0.004}
sources:
  - type: force
    force: {z: -2e5}
    position: {x: 200, depth: 0}
    wavelet: {type: sweep, from: 4, to: 14, length: 2}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 400, depth: 0}, to: {x: 1400, depth: 0}, count: 41}
