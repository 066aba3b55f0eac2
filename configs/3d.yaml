# A 3D survey. Units are SI; x is east, y north, and z grows upwards.
#
#   lithowave plot model survey.yaml    draws sections of the model, the mesh and the geometry
#   lithowave check survey.yaml         tells the memory and the time needed
#   lithowave run survey.yaml           writes output/patch_vx.sgy, _vy, _vz and report.html
#   lithowave plugins TYPE              lists the keys beside any `type`

# The region of interest. Its top is a free surface, and absorbing layers are added beyond the rest.
# For terrain: z: [-1200, surface], topography: {file: dem.tif}, crs: EPSG:32632
domain: {x: [0, 2000], y: [0, 1600], z: [-1200, 0]}

# Layers from the top down. Add `qp` and `qs` to one for attenuation.
model:
  type: layered
  layers:
    - {top: surface, type: isotropic, vp: 3200, vs: 1800, rho: 2300}
    - {top: -400, type: isotropic, vp: 4500, vs: 2600, rho: 2600}

# Or your own vp, from SEG-Y, SU, RSF, NumPy, GeoTIFF, netCDF or raw binary. It must cover the domain.
# model:
#   type: gridded
#   vp: {file: vp.segy}
#   layout: {spacing: {z: 10}} # x and y come from the trace headers
#   vp_vs_ratio: 1.8
#   rho: gardner

time: {duration: 1.5, sample_interval: 0.004}

# Slip on a small fault. The types `force` and `explosion` take the same position and wavelet.
sources:
  - type: moment_tensor
    strike: 30
    dip: 60
    rake: 90
    magnitude: 2
    position: {x: 800, y: 800, depth: 800}
    wavelet: {type: ricker, frequency: 3} # twice the frequency takes up to sixteen times as long

# Each group writes a file for each component. In a grid, x runs fastest.
receivers:
  - name: patch
    type: geophone
    grid:
      from: {x: 200, y: 200, depth: 0}
      to: {x: 1800, y: 1400, depth: 0}
      count: {x: 33, y: 5}

# The wavefield, for `lithowave plot snapshots output/shot1.pvd` or ParaView.
# snapshots: {fields: [vz], interval: 0.1}

# The traces' relative error, from which the mesh, the order and the time step follow.
solver: {accuracy: 0.02}
