# Diving waves in a gradient.
plugins: [../../target/release/libcompaction.so]
domain: {x: [0, 2000], z: [-700, 0]}
model: {type: compaction, vp: 2000, gradient: 1.2}
time: {duration: 1.6, sample_interval: 0.004}
sources:
  - type: force
    force: {z: -1e9}
    position: {x: 200, depth: 20}
    wavelet: {type: ricker, frequency: 6}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 400, depth: 0}, to: {x: 1800, depth: 0}, count: 57}
