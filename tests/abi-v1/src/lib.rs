//! A plugin as it was built for the first release. **Never edit this crate**: if it no longer loads
//! or gives other traces, the engine has broken every plugin in the field.

mod objects;
mod sdk;

use abi_stable::library::{self, CheckTypeLayout, LibHeader, RootModuleResult};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RNone, ROk, RSlice, RStr, RVec};
use abi_stable::{RRef, StableAbi, rtry, rvec};

use objects::*;
use sdk::*;

// SAFETY: `root` returns the `RootRef` whose layout the header describes.
#[unsafe(no_mangle)]
static LITHOWAVE_PLUGIN_V1: LibHeader =
    unsafe { LibHeader::from_constructor::<RootRef>(root, CheckTypeLayout::Yes) };

extern "C" fn root() -> RootModuleResult {
    library::__call_root_module_loader(|| {
        let plugin = Plugin {
            name: "frozen".into(),
            version: "1.0.0".into(),
            types: rvec![
                supply(Kind::Material, "v1_cover", COVER, cover),
                supply(Kind::Horizon, "v1_level", LEVEL, level),
                supply(Kind::Wavelet, "v1_ricker", RICKER, ricker),
                supply(Kind::Source, "v1_hammer", HAMMER, hammer),
                supply(Kind::Boundary, "v1_piston", PISTON, piston),
                supply(Kind::Receiver, "v1_geophone", GEOPHONE, geophone),
                supply(Kind::Format, "v1_text", &[], text),
            ],
            offers: rvec![Offer {
                name: "range".into(),
                is_essential: false,
                layout: <[f64; 2]>::LAYOUT,
                // SAFETY: any reference is valid for `()`.
                table: unsafe { RRef::new(&RANGE).transmute() },
            }],
        };
        Root { plugin: Box::leak(Box::new(plugin)) }.leak_into_prefix()
    })
}

/// The table of a capability that no engine knows.
static RANGE: [f64; 2] = [2.5, 40.0];

const COVER: &[Key] = &[
    key("vp", Shape::Number),
    key("vs", Shape::Number),
    key("rho", Shape::Number),
    key("base", Shape::Horizon),
    key("below", Shape::Typed(Kind::Material, RSlice::EMPTY)),
];
const LEVEL: &[Key] = &[key("z", Shape::Number)];
const RICKER: &[Key] = &[key("file", Shape::Path)];
const WAVELET: Key = key("wavelet", Shape::Typed(Kind::Wavelet, RSlice::EMPTY));
const HAMMER: &[Key] = &[key("at", Shape::Position), key("width", Shape::Number), WAVELET];
const PISTON: &[Key] = &[key("speed", Shape::Number), WAVELET];
const GEOPHONE: &[Key] = &[key("at", Shape::Position)];

const fn key(name: &'static str, shape: Shape) -> Key {
    Key { name: RStr::from_str(name), shape, help: RStr::EMPTY, required: true }
}

fn supply(
    kind: Kind,
    name: &'static str,
    keys: &'static [Key],
    build: extern "C" fn(&Node, &Context) -> AbiResult<Instance>,
) -> PluginType {
    let (plugin, name, summary, keys) = ("frozen".into(), name.into(), RStr::EMPTY, keys.into());
    PluginType { kind, default_for: DefaultFor::Nothing, plugin, name, summary, keys, build }
}

/// The engine has checked the entry against its keys.
fn get<'a>(node: &'a Node, key: &str) -> &'a Node {
    let Value::Map(entries) = &node.value else { unreachable!() };
    &entries.iter().find(|entry| entry.key == key).unwrap().node
}

fn number(node: &Node, key: &str) -> f64 {
    let Value::Number(number) = get(node, key).value else { unreachable!() };
    number
}

fn wavelet(node: &Node, context: &Context) -> AbiResult<AnyWavelet> {
    let built = rtry!(context.host.build(Kind::Wavelet, get(node, "wavelet")));
    let Instance::Wavelet(wavelet) = built else { unreachable!() };
    ROk(wavelet)
}

macro_rules! handle {
    ($handle:ident, $object:ident, $value:expr) => {
        $handle { object: RArc::new($object::from_value($value, TD_Opaque)), origin: Origin(RNone) }
    };
}

extern "C" fn cover(node: &Node, context: &Context) -> AbiResult<Instance> {
    let below = rtry!(context.host.build(Kind::Material, get(node, "below")));
    let Instance::Material(below) = below else { unreachable!() };
    let base = rtry!(context.host.horizon(get(node, "base")));
    let rock = ["vp", "vs", "rho"].map(|key| number(node, key));
    ROk(Instance::Material(handle!(AnyMaterial, MaterialAbi_TO, Cover { rock, base, below })))
}

extern "C" fn level(node: &Node, _: &Context) -> AbiResult<Instance> {
    ROk(Instance::Horizon(handle!(AnyHorizon, HorizonAbi_TO, Level(number(node, "z")))))
}

/// Reads its file in all three ways, and warns of what it found.
extern "C" fn ricker(node: &Node, Context { host, .. }: &Context) -> AbiResult<Instance> {
    let (file, columns) = (get(node, "file"), ["frequency".into(), "delay".into()]);
    let rows: RVec<Node> = rtry!(host.table(file, columns[..].into(), Header::Required));
    let Value::Text(text) = rtry!(host.text(file)).value else { unreachable!() };
    let message = format!("{} has {} bytes", rtry!(host.file(file)), text.len()).into();
    host.warn(Error { message, place: Some(file.place.clone()).into(), is_fault: false });
    let [frequency, delay] = columns.map(|column| number(&rows[0], &column));
    ROk(Instance::Wavelet(handle!(AnyWavelet, WaveletAbi_TO, Ricker { frequency, delay })))
}

extern "C" fn hammer(node: &Node, context: &Context) -> AbiResult<Instance> {
    let position = rtry!(context.host.position(get(node, "at")));
    let bell = handle!(AnyProfile, ProfileAbi_TO, Bell(position, number(node, "width")));
    let emitter = Emitter {
        position,
        force: [0.0, 0.0, -1e6],
        moment: [0.0; 6],
        wavelet: rtry!(wavelet(node, context)),
        delay: 0.0,
        side: Side::Solid,
        profile: Some(bell).into(),
    };
    ROk(Instance::Source(handle!(AnySource, SourceAbi_TO, Hammer(emitter))))
}

extern "C" fn piston(node: &Node, context: &Context) -> AbiResult<Instance> {
    let (velocity, wavelet) = ([number(node, "speed"), 0.0, 0.0], rtry!(wavelet(node, context)));
    let drive = Drive { velocity, traction: [0.0; 3], wavelet, delay: 0.0, profile: RNone };
    ROk(Instance::Boundary(handle!(AnyBoundary, BoundaryAbi_TO, Piston(drive))))
}

extern "C" fn geophone(node: &Node, context: &Context) -> AbiResult<Instance> {
    let position = rtry!(context.host.position(get(node, "at")));
    ROk(Instance::Receiver(handle!(AnyReceiver, ReceiverAbi_TO, Geophone(position))))
}

extern "C" fn text(_: &Node, context: &Context) -> AbiResult<Instance> {
    let interval = context.setting.sampling.interval;
    ROk(Instance::Format(handle!(AnyFormat, FormatAbi_TO, Text { interval })))
}
