# A 2D land survey. Units are SI, and z grows upwards.
#
#   lithowave plot model survey.yaml    draws the model, the mesh and the geometry
#   lithowave check survey.yaml         tells the memory and the time needed
#   lithowave run survey.yaml           writes output/line_vx.sgy, line_vz.sgy and report.html
#   lithowave plugins TYPE              lists the keys beside any `type`

# The region of interest. Its top is a free surface, and absorbing layers are added beyond the rest.
# For hills: {x: [0, 2000], z: [-800, surface], topography: {file: profile.csv}}
domain: {x: [0, 2000], z: [-800, 0]}

# Layers from the top down. Add `qp` and `qs` to one for attenuation.
model:
  type: layered
  layers:
    - {top: surface, type: isotropic, vp: 2000, vs: 1100, rho: 2000}
    - {top: -80, type: isotropic, vp: 2900, vs: 1650, rho: 2250}
    - {top: -400, type: isotropic, vp: 4000, vs: 2300, rho: 2500}

# Or your own vp, from SEG-Y, SU, RSF, NumPy, GeoTIFF, netCDF or raw binary. It must cover the domain.
# model:
#   type: gridded
#   vp: {file: vp.segy}
#   layout: {spacing: {x: 10, z: 10}}
#   vp_vs_ratio: 1.8
#   rho: gardner

time: {duration: 1.6, sample_interval: 0.002}

# One shot. For many, give `line: {from, to, count}` in place of `position`.
sources:
  - type: force
    force: {z: -1e6} # N per metre along y, downwards
    position: {x: 500, depth: 0}
    wavelet: {type: ricker, frequency: 10} # twice the frequency takes up to eight times as long

# Each group writes a file for each component.
receivers:
  - name: line
    type: geophone
    line: {from: {x: 600, depth: 0}, to: {x: 1900, depth: 0}, count: 131}

# The wavefield, for `lithowave plot snapshots output/shot1.pvd` or ParaView.
# snapshots: {fields: [vz], interval: 0.05}

# The traces' relative error, from which the mesh, the order and the time step follow.
solver: {accuracy: 0.01}
