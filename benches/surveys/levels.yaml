# A twentieth of the elements are 8 times smaller than most. The side is driven, and receivers stand
# all the way down, so that nearly every element takes every step.
domain: {x: [0, 800], z: [-14400, 0]}
mesh:
  grading:
    - {depth: 12, size: 12.5}
    - {depth: 12.4, size: 100}
model: {type: isotropic, vp: 3200, vs: 1800, rho: 2200}
boundaries:
  xmin: {type: traction, traction: {x: 1e5, z: 1e5}, wavelet: {type: ricker, frequency: 3}}
  xmax: absorbing
  bottom: absorbing
time: {duration: 3, sample_interval: 0.008}
receivers:
  - name: well
    type: geophone
    line: {from: {x: 400, depth: 0}, to: {x: 400, depth: 14400}, count: 19}
solver: {order: 5}
