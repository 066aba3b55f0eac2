# A P wave comes up through a soft layer, 20 degrees from the vertical.
plugins: [../../target/release/libplane_wave.so]
domain: {x: [0, 2000], z: [-700, 0]}
model:
  type: layered
  layers:
    - {top: 0, type: isotropic, vp: 2200, vs: 1100, rho: 2100}
    - {top: -200, type: isotropic, vp: 4000, vs: 2300, rho: 2600}
time: {duration: 1.2, sample_interval: 0.004}
sources:
  - type: plane_wave
    traction: {x: 342, z: 940}
    slowness: {x: 8.55e-5} # sin 20 degrees / 4000 m/s
    spacing: 50
    position: {x: 0, depth: 600}
    wavelet: {type: ricker, frequency: 5}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 600, depth: 0}, to: {x: 1600, depth: 0}, count: 41}
