# An explosion's coda in rock whose speeds vary by 6%.
plugins: [../../target/release/libvon_karman.so]
domain: {x: [0, 2000], z: [-1000, 0]}
model:
  type: von_karman
  background: {type: isotropic, vp: 4000, vs: 2300, rho: 2600}
  deviation: 0.06
  correlation_length: 120
time: {duration: 1.2, sample_interval: 0.004}
sources:
  - type: explosion
    moment: 1e10
    position: {x: 1000, depth: 800}
    wavelet: {type: ricker, frequency: 8}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 200, depth: 0}, to: {x: 1800, depth: 0}, count: 65}
