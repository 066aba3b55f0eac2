# A 2D marine survey. Units are SI, and z grows upwards from the sea's surface.
#
#   lithowave plot model survey.yaml    draws the model, the mesh and the geometry
#   lithowave check survey.yaml         tells the memory and the time needed
#   lithowave run survey.yaml           writes output/streamer_p.sgy, nodes_*.sgy and report.html
#   lithowave plugins TYPE              lists the keys beside any `type`

# The region of interest. Its top is a free surface, and absorbing layers are added beyond the rest.
domain: {x: [0, 2400], z: [-900, 0]}

# Layers from the top down; `vs: 0` is water. For an uneven sea floor: top: {file: floor.csv}
model:
  type: layered
  layers:
    - {top: surface, type: isotropic, vp: 1500, vs: 0, rho: 1025}
    - {top: -250, type: isotropic, vp: 2200, vs: 1100, rho: 2050}
    - {top: -600, type: isotropic, vp: 3400, vs: 1900, rho: 2350}

# Or your own vp, from SEG-Y, SU, RSF, NumPy, GeoTIFF, netCDF or raw binary. It must cover the domain.
# model:
#   type: gridded
#   vp: {file: vp.segy}
#   layout: {spacing: {x: 10, z: 10}}
#   vp_vs_ratio: 1.8
#   water_vp: 1500
#   rho: gardner

time: {duration: 1.6, sample_interval: 0.002}

# Each point of the line is one shot.
sources:
  - type: explosion
    moment: 1e9 # N m per metre along y
    line: {from: {x: 1700, depth: 10}, to: {x: 2200, depth: 10}, count: 3}
    wavelet: {type: ricker, frequency: 10} # twice the frequency takes up to eight times as long

# Each group writes a file for each component, with all shots in order.
receivers:
  - name: streamer
    type: hydrophone
    relative_to: source # towed: x is measured from each shot
    line: {from: {x: -150, depth: 15}, to: {x: -1587.5, depth: 15}, count: 116}
  - name: nodes
    type: geophone
    line: {from: {x: 200, z: seafloor}, to: {x: 2200, z: seafloor}, count: 41}

# On a long line, this models each shot only as far as its receivers and a margin.
# aperture: {margin: 300}

# The wavefield, for `lithowave plot snapshots output/shot1.pvd` or ParaView.
# snapshots: {fields: [p], interval: 0.05}

# The traces' relative error, from which the mesh, the order and the time step follow.
solver: {accuracy: 0.01}
