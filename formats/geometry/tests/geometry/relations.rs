//! From SPS relations to each shot's channels.

use lithowave_geometry::Result;
use lithowave_geometry::sps::{Name, Point, Relation, Spread};

const SOURCE: Name = Name { line: 900, line_name: None, index: 1, point: 4150 };

fn name(point: i64) -> Name {
    Name { line: 1200, line_name: None, index: 1, point: 100 * point }
}

fn receiver(line: u32, point: i64) -> Point {
    let name = name(point);
    Point { line, name, coordinates: [0.0; 2], elevation: 0.0, depth: 0.0, water_depth: 0.0 }
}

/// Point 15 is skipped, and the file is in no order.
const POINTS: [i64; 7] = [17, 11, 12, 13, 14, 16, 18];

/// The field record, the channels with their step, and the receivers' points.
type Run = (u32, [u32; 3], [i64; 2]);

/// Each channel with its receiver's point.
fn channels(runs: &[Run]) -> Result<Vec<(u32, i64)>> {
    let points: Vec<_> = (1..).zip(POINTS).map(|(line, point)| receiver(line, point)).collect();
    let relation = |(line, &(record, [first, last, increment], ends)): (u32, &Run)| Relation {
        line,
        record,
        source: SOURCE,
        channels: [first, last],
        increment,
        receivers: ends.map(name),
    };
    let spread = Spread::new(&points, (1..).zip(runs).map(relation).collect())?;
    assert_eq!(spread.patch(Name { index: 2, ..SOURCE }), Ok(None));
    let patch = spread.patch(SOURCE)?.unwrap();
    assert_eq!(patch.record, runs[0].0);
    Ok(patch.channels.into_iter().map(|(channel, index)| (channel, POINTS[index])).collect())
}

#[test]
fn channels_run_either_way_over_gaps_and_in_steps() {
    let over_the_gap = channels(&[(7, [21, 23, 1], [14, 17]), (7, [4, 4, 1], [11, 11])]);
    assert_eq!(over_the_gap.unwrap(), [(4, 11), (21, 14), (22, 16), (23, 17)]);
    assert_eq!(channels(&[(7, [1, 7, 3], [13, 11])]).unwrap(), [(1, 13), (4, 12), (7, 11)]);
    assert_eq!(channels(&[(7, [3, 1, 1], [11, 13])]).unwrap(), [(1, 13), (2, 12), (3, 11)]);
    assert_eq!(
        channels(&[(7, [1, 4, 1], [12, 18])]).unwrap(),
        [(1, 12), (2, 14), (3, 16), (4, 18)]
    );
}

#[test]
fn relations_that_do_not_fit_are_refused_at_their_line() {
    let first = (7, [1, 2, 1], [11, 12]);
    for (second, cause) in [
        ((7, [3, 6, 1], [13, 16]), "there is no receiver at line 12, point 15, index 1"),
        ((7, [3, 4, 1], [18, 19]), "there is no receiver at line 12, point 19, index 1"),
        ((7, [3, 6, 1], [11, 13]), "4 channels do not fit 3 receivers"),
        ((7, [3, 3, 1], [11, 13]), "1 channels do not fit 3 receivers"),
        ((7, [3, 5, 1], [11, 11]), "3 channels do not fit 1 receivers"),
        ((7, [2, 3, 1], [13, 14]), "record 7 has channel 2 twice"),
        ((8, [3, 4, 1], [13, 14]), "is in records 7 and 8"),
    ] {
        let error = channels(&[first, second]).unwrap_err();
        assert!(error.line == 2 && error.cause.contains(cause), "{error}");
    }
    let error = Spread::new(&[receiver(4, 11), receiver(9, 11)], Vec::new()).err().unwrap();
    assert_eq!(error.to_string(), "line 9: line 12, point 11, index 1 is also on line 4");
}
