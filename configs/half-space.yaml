# A vertical force just below the surface of uniform rock, and a line of geophones.
domain: {x: [-500, 2500], z: [-1000, 0]}
model: {type: isotropic, vp: 3000, vs: 1700, rho: 2300}
time: {duration: 1.5, sample_interval: 0.002}
sources:
  - type: force
    force: {z: -1e9}
    position: {x: 0, depth: 20}
    wavelet: {type: ricker, frequency: 10}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 200, depth: 0}, to: {x: 2000, depth: 0}, count: 73}
