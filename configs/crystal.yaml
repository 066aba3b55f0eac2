# The paper's anisotropic example, in SI units: a zinc crystal joined to an isotropic solid.
domain: {x: [-0.32, 0.32], z: [-0.32, 0.32]}
mesh: {size: 0.005}
model:
  type: regions
  background: {type: isotropic, lambda: 85.8e9, mu: 39.6e9, rho: 7100}
  boxes:
    - x: [-0.32, 0]
      type: anisotropic
      rho: 7100
      stiffness:
        - [165e9, 50e9, 0]
        - [50e9, 62e9, 0]
        - [0, 0, 39.6e9]
boundaries: {top: absorbing, sides: absorbing, bottom: absorbing}
time: {duration: 60e-6, sample_interval: 0.5e-6}
sources:
  - type: force
    force: {z: 1e6}
    position: {x: -0.02, z: 0}
    wavelet: {type: ricker, frequency: 170e3, delay: 5.882e-6}
receivers:
  - name: line
    type: geophone
    line: {from: {x: -0.105, z: -0.08}, to: {x: 0.105, z: -0.08}, count: 22}
snapshots: {fields: [vz], times: [30e-6, 60e-6]}
solver: {order: 5}
