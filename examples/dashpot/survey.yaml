# A layer of soil rings on its bedrock, which is not meshed.
plugins: [../../target/release/libdashpot.so]
domain: {x: [0, 600], z: [-80, 0]}
model: {type: isotropic, vp: 900, vs: 450, rho: 1900}
boundaries:
  bottom: {type: dashpot, vp: 3600, vs: 2000, rho: 2500}
  sides: absorbing
time: {duration: 1.2, sample_interval: 0.004}
sources:
  - type: force
    force: {x: 1e6}
    position: {x: 300, depth: 5}
    wavelet: {type: ricker, frequency: 6}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 360, depth: 0}, to: {x: 500, depth: 0}, count: 15}
