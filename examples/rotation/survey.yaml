# A Rayleigh wave rocks the ground. The traces go to spin_ry.sgy.
plugins: [../../target/release/librotation.so]
domain: {x: [0, 1500], z: [-500, 0]}
model: {type: isotropic, vp: 3000, vs: 1700, rho: 2300}
time: {duration: 1.1, sample_interval: 0.004}
sources:
  - type: force
    force: {z: -1e9}
    position: {x: 200, depth: 20}
    wavelet: {type: ricker, frequency: 6}
receivers:
  - name: spin
    type: rotation
    line: {from: {x: 400, depth: 0}, to: {x: 1400, depth: 0}, count: 41}
