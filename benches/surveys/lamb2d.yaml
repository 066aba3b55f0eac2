# Lamb's problem to 1%, with the mesh and the order set by hand.
domain: {x: [-500, 4500], z: [-1500, 0]}
mesh:
  grading:
    - {depth: 100, size: 110}
    - {depth: 101, size: 220}
    - {depth: 500, size: 320}
model: {type: isotropic, vp: 3200, vs: 1847.5, rho: 2200}
time: {duration: 2.8, sample_interval: 0.002}
sources:
  - type: force
    force: {z: -1e9}
    position: {x: 0, depth: 50}
    wavelet: {type: ricker, frequency: 10, delay: 0.12}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 200, depth: 0}, to: {x: 4000, depth: 0}, count: 20}
solver: {order: 8, accuracy: 0.03} # with the mesh given, that sets only the layers and the steps
