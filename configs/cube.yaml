# The paper's 3D example: a cube whose shear modulus ripples smoothly, and jumps at z = 0.
# Its numbers have no units. 222,156 tetrahedra; build the plugin with `cargo build --release`.
#
# Add `--set solver.material_sampling=element_mean` for the piecewise-constant model.
plugins: [../target/release/librippled.so]
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5], z: [-0.5, 0.5]}
mesh: {size: 0.0304}
model:
  type: layered
  layers:
    - {top: 0.5, type: rippled, rho: 1, lambda: 1, mu: 1, amplitude: 0.5, wavelength: 0.66666667}
    - {top: 0, type: rippled, rho: 1, lambda: 2, mu: 2, amplitude: 0.5, wavelength: 0.66666667}
boundaries: {sides: free_surface, bottom: free_surface}
time: {duration: 0.5, sample_interval: 0.002}
sources:
  - type: force
    force: {x: 5.568e-6} # the integral of exp(-(100 r)^2)
    width: 0.01
    position: {x: 0, y: 0, z: 0.1}
    wavelet: {type: ricker, frequency: 10, delay: 0.1}
receivers:
  - name: line
    type: geophone
    line: {from: {x: 0, y: -0.45, z: 0.2}, to: {x: 0, y: 0.45, z: 0.2}, count: 19}
snapshots: {fields: [vx], times: [0.5]}
solver: {order: 5, material_sampling: quadrature}
