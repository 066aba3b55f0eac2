//! What is slow to work out, kept on disk. Any fault here only means working it out again.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, fs};

/// A directory of entries, each named by its key's hash and led by a checksum.
pub struct Cache {
    directory: Option<PathBuf>,
}

impl Cache {
    /// `lithowave/cuda` in the user's cache directory, if there is one.
    pub fn of_user() -> Self {
        let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|p| p.is_absolute());
        let caches = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
        Self { directory: caches.map(|caches| caches.join("lithowave/cuda")) }
    }

    pub fn read(&self, key: &impl Hash) -> Option<Vec<u8>> {
        let entry = fs::read(self.directory.as_ref()?.join(file_name(key))).ok()?;
        let (checksum, value) = entry.split_first_chunk()?;
        (u64::from_le_bytes(*checksum) == hash(&(value, key))).then(|| value.to_vec())
    }

    pub fn write(&self, key: &impl Hash, value: &[u8]) {
        let Some(directory) = &self.directory else { return };
        // The entry gets its name only once it is whole, since other processes may be reading.
        let attempt = || -> io::Result<()> {
            fs::create_dir_all(directory)?;
            let mut file = tempfile::NamedTempFile::new_in(directory)?;
            file.write_all(&hash(&(value, key)).to_le_bytes())?;
            file.write_all(value)?;
            file.persist(directory.join(file_name(key)))?;
            Ok(())
        };
        attempt().ok();
    }
}

fn file_name(key: &impl Hash) -> String {
    format!("{:016x}", hash(key))
}

fn hash(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_comes_back_only_whole_and_under_its_own_key() {
        let directory = tempfile::tempdir().unwrap();
        let cache = Cache { directory: Some(directory.path().into()) };
        cache.write(&"key", b"value");
        assert_eq!(cache.read(&"key").unwrap(), b"value");
        assert_eq!(cache.read(&"other"), None);

        let path = directory.path().join(file_name(&"key"));
        let whole = fs::read(&path).unwrap();
        for length in 0..whole.len() {
            fs::write(&path, &whole[..length]).unwrap();
            assert_eq!(cache.read(&"key"), None);
        }
    }

    #[test]
    fn an_unwritable_cache_stays_empty() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let cache = Cache { directory: Some(file.path().join("below a file")) };
        cache.write(&"key", b"value");
        assert_eq!(cache.read(&"key"), None);
    }
}
