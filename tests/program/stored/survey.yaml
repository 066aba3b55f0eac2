domain: {x: [0, 600], z: [-300, 0]}
model:
  type: layered
  layers:
    - {top: 0, type: isotropic, vp: 2000, vs: 1100, rho: 1900, qp: 60, qs: 40}
    - {top: -15, type: isotropic, vp: 2800, vs: 1500, rho: 2300}
time: {duration: 0.9, sample_interval: 0.01}
sources: [{type: force, force: {z: 1e6}, position: {x: 100, z: -60}, wavelet: {type: ricker, frequency: 3}}]
receivers: [{name: r, type: geophone, position: {x: 520, z: -10}}]
solver: {accuracy: 0.05, order: 3, backend: cpu}
