//! A receiver plugin: a sensor of rotation rate, such as a ring laser or a fibre gyroscope.

use lithowave_sdk::{
    Component, Configure, Context, Dimension, Key, Node, Receiver, Result, Side, Station, Tap,
};

lithowave_sdk::plugin!("rotation", receivers: [Gyroscope]);
lithowave_sdk::export!(plugin);

/// Records ½ curl v. The engine places the stations, and the group's `format` writes the files.
struct Gyroscope {
    /// In 2D the ground turns about y alone.
    axes: &'static [usize],
}

impl Configure for Gyroscope {
    const NAME: &str = "rotation";
    const SUMMARY: &str = "Records the rate of rotation in rad/s: ry, and in 3D rx and rz";
    const KEYS: &[Key] = &[];

    fn configure(_: &Node, context: &Context) -> Result<Self> {
        Ok(Self { axes: if context.dimension() == Dimension::Two { &[1] } else { &[0, 1, 2] } })
    }
}

impl Receiver for Gyroscope {
    fn components(&self) -> Vec<Component> {
        let about = |&axis: &usize| {
            let name = Dimension::AXIS_NAMES[axis];
            Component::new(&format!("r{name}"), "rad/s", Side::Solid)
                .described(&format!("rotation rate about {name} in rad/s, right-handed"))
                .with_space_derivative(1)
        };
        self.axes.iter().map(about).collect()
    }

    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let [j, k] = [1, 2].map(|step| (self.axes[component] + step) % 3);
        let mut tap = Tap { position: stations[station].position, ..Tap::default() };
        tap.gradient[k][j] = 0.5;
        tap.gradient[j][k] = -0.5;
        Ok(vec![tap])
    }
}

#[cfg(test)]
mod tests {
    use lithowave_host::Sandbox;
    use lithowave_sdk::Bounds;

    use super::*;

    #[test]
    fn a_rigid_spin_is_read_as_it_is() -> Result<()> {
        let sandbox = Sandbox::new([plugin()], Bounds { low: [-1.0; 3], high: [1.0; 3] })?;
        let receiver = sandbox.receiver("{type: rotation}")?;
        // The gradient of v = ω × x, for ω = (2, 3, 5).
        let spin = [[0.0, -5.0, 3.0], [5.0, 0.0, -2.0], [-3.0, 2.0, 0.0]];
        for (component, expected) in [2.0, 3.0, 5.0].into_iter().enumerate() {
            let taps = receiver.taps(component, &[Station::new(1, [0.0; 3], 1.0)], 0)?;
            let terms = taps[0].gradient.as_flattened().iter().zip(spin.as_flattened());
            assert_eq!(terms.map(|(weight, slope)| weight * slope).sum::<f64>(), expected);
        }
        Ok(())
    }
}
