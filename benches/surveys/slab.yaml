# Tetrahedra of order 4 under a driven surface. The benchmarks widen it for more of them.
domain: {x: [0, 1800], y: [0, 1800], z: [-400, 0]}
mesh: {size: 100}
model: {type: isotropic, vp: 3200, vs: 1800, rho: 2200}
boundaries:
  top: {type: traction, traction: {x: 1e5, z: 1e5}, wavelet: {type: ricker, frequency: 5, delay: 0.2}}
  sides: absorbing
  bottom: absorbing
time: {duration: 0.2, sample_interval: 0.004}
receivers:
  - name: grid
    type: geophone
    grid: {from: {x: 150, y: 150, depth: 200}, to: {x: 1650, y: 1650, depth: 200}, count: {x: 6, y: 6}}
solver: {order: 4, accuracy: 0.05}
