domain: {x: [0, 700], z: [-320, surface], topography: {file: ground.csv}}
model:
  type: layered
  layers:
    - {type: isotropic, vp: 2000, vs: 1100, rho: 1900, qp: 60, qs: 40}
    - {top: {file: bedrock.csv}, type: isotropic, vp: 2900, vs: 1600, rho: 2300}
time: {duration: 0.9, sample_interval: 0.01}
sources:
  - type: force
    force: {x: 3e5, z: 1e6}
    line: {from: {x: 120, depth: 30}, to: {x: 220, depth: 70}, count: 3}
    wavelet: {type: ricker, frequency: 3}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 430, depth: 0}, to: {x: 640, depth: 0}, count: 3}
solver: {accuracy: 0.05, order: 3, backend: cpu}
