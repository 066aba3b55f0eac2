//! Finding plugins, and `lithowave plugins`.

use std::env;

use lithowave_engine::{Catalog, Error};
use lithowave_host::describe_shape;
use lithowave_sdk::{PluginType, nearest_name};

use crate::arguments::{PluginFolders, Plugins};
use crate::messages::print;

/// Where a packaged program keeps its plugins, from the folder that holds it.
const INSTALLED: &str = "../lib/lithowave/plugins";

/// The compiled-in plugins, and those of the install, the environment and the command line.
pub fn catalog(folders: &PluginFolders) -> lithowave_sdk::Result<Catalog> {
    let mut catalog = Catalog::of([
        #[cfg(feature = "standard-plugins")]
        lithowave_materials::plugin(),
        #[cfg(feature = "gridded-plugin")]
        lithowave_gridded::plugin(),
        #[cfg(feature = "standard-plugins")]
        lithowave_sources::plugin(),
        #[cfg(feature = "standard-plugins")]
        lithowave_boundaries::plugin(),
        #[cfg(feature = "standard-plugins")]
        lithowave_receivers::plugin(),
    ])?;
    let installed =
        env::current_exe().ok().and_then(|program| Some(program.parent()?.join(INSTALLED)));
    let search_path = env::var_os("LITHOWAVE_PLUGIN_PATH").unwrap_or_default();
    // An empty entry does not exist, so unlike in PATH it does not mean the working directory.
    let found =
        installed.into_iter().chain(env::split_paths(&search_path)).filter(|path| path.exists());
    found.chain(folders.plugin_dirs.iter().cloned()).try_for_each(|path| catalog.load(&path))?;
    Ok(catalog)
}

pub fn list(arguments: &Plugins) -> Result<(), Error> {
    let catalog = catalog(&arguments.folders)?;
    let Some(wanted) = &arguments.type_name else {
        for loaded in catalog.plugins() {
            print(loaded);
            loaded.plugin.types().iter().for_each(|each| print(format!("  {}", headline(each))));
        }
        return Ok(());
    };
    let types: Vec<_> = catalog.plugins().iter().flat_map(|loaded| loaded.plugin.types()).collect();
    let names: Vec<_> = types.iter().map(|each| each.name()).collect();
    if !names.contains(&wanted.as_str()) {
        let hint = nearest_name(wanted, &names).map(|near| format!("; did you mean `{near}`?"));
        return Err(lithowave_sdk::Error::new(format!(
            "no plugin supplies `{wanted}`{}",
            hint.unwrap_or_default()
        ))
        .into());
    }
    for each in types.into_iter().filter(|each| each.name() == wanted) {
        print(headline(each));
        for key in each.keys() {
            let need = if key.is_required() { "required" } else { "optional" };
            print(format!(
                "  {:14} {}\n  {:14} {need}: {}",
                key.name(),
                key.help(),
                "",
                describe_shape(key.shape())
            ));
        }
    }
    Ok(())
}

fn headline(each: &PluginType) -> String {
    format!("{:9} {:14} {}", each.kind(), each.name(), each.summary())
}
