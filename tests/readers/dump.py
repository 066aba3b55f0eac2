"""Prints what segyio or ObsPy finds in a SEG-Y or an SU file, one trace a line.

Usage: dump.py segyio|obspy segy|su|su_xdr FILE

The columns are the field record, the channel, the offset, the source's x and z, the group's x and
z, the interval in microseconds, and then the samples.
"""

import sys
from collections.abc import Iterator

from numpy.typing import NDArray

Traces = Iterator[tuple[list[int], NDArray]]


def scaled(value: int, scalar: int) -> float:
    return value / -scalar if scalar < 0 else value * max(scalar, 1)


def with_segyio(path: str, kind: str) -> Traces:
    import segyio
    from segyio import su

    opener = segyio.open if kind == "segy" else su.open
    fields = [su.fldr, su.tracf, su.offset, su.scalco, su.sx, su.gx]
    fields += [su.scalel, su.selev, su.sdepth, su.gelev, su.dt]
    with opener(path, ignore_geometry=True, endian="little" if kind == "su" else "big") as file:
        for header, samples in zip(file.header, file.trace, strict=True):
            yield [header[field] for field in fields], samples


def with_obspy(path: str, kind: str) -> Traces:
    """ObsPy is told neither the format nor the byte order."""
    import obspy

    for trace in obspy.read(path):
        header = trace.stats["segy" if kind == "segy" else "su"].trace_header
        values = [
            header.original_field_record_number,
            header.trace_number_within_the_original_field_record,
            header.distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group,
            header.scalar_to_be_applied_to_all_coordinates,
            header.source_coordinate_x,
            header.group_coordinate_x,
            header.scalar_to_be_applied_to_all_elevations_and_depths,
            header.surface_elevation_at_source,
            header.source_depth_below_surface,
            header.receiver_group_elevation,
            round(trace.stats.delta * 1e6),
        ]
        yield values, trace.data


def main(reader: str, kind: str, path: str) -> None:
    for values, samples in {"segyio": with_segyio, "obspy": with_obspy}[reader](path, kind):
        record, channel, offset, flat, source_x, group_x, up, surface, depth, height, step = values
        source = scaled(source_x, flat), scaled(surface - depth, up)
        group = scaled(group_x, flat), scaled(height, up)
        print(record, channel, offset, *source, *group, step, *samples.tolist())


if __name__ == "__main__":
    main(*sys.argv[1:])
