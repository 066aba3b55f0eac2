# The paper's stiff inclusion: a bar in which waves are ten times faster, hit by a plane pulse.
# Its numbers have no units. The mesh is the paper's, which resolves most of the pulse's band.
domain: {x: [-1, 1], z: [-0.5, 0.5]}
mesh: {size: 0.02}
model:
  type: regions
  background: {type: isotropic, lambda: 2, mu: 1, rho: 1}
  boxes:
    - {x: [-0.5, 0.5], z: [-0.1, 0.1], type: isotropic, lambda: 200, mu: 100, rho: 1}
boundaries:
  xmin: {type: velocity, velocity: {x: 1}, wavelet: {type: half_sine, duration: 0.025}}
  xmax: free_surface
  bottom: free_surface
time: {duration: 0.4, sample_interval: 0.001}
receivers:
  - name: above
    type: hydrophone
    line: {from: {x: -0.9, z: 0.2}, to: {x: 0.9, z: 0.2}, count: 37}
snapshots: {fields: [p, sxz], interval: 0.1}
solver: {order: 5, penalty: 0.5}
