//! Writing that survives a kill, a full disk or a power cut, and locks that die with their holder.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;
use rustix::process::{FlockType, fcntl_getlk};
use tempfile::{Builder, TempDir};

/// Ends the name of whatever is in the making.
const TEMPORARY: &str = ".tmp";
const LOCK: &str = "lock";

/// Replaces the file at `path` with what `fill` writes, or else leaves it as it was.
pub fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let folder = path.parent().ok_or(ErrorKind::InvalidInput)?;
    // As for any other file, the umask decides who may read it.
    let open_to_all = Permissions::from_mode(0o666);
    let partial = Builder::new().suffix(TEMPORARY).permissions(open_to_all).tempfile_in(folder)?;
    let mut out = BufWriter::new(partial.as_file());
    fill(&mut out)?;
    out.into_inner()?.sync_all()?;
    partial.persist(path)?;
    sync_folder(folder)
}

/// A folder for files in the making, which goes when it is dropped.
pub fn scratch(inside: &Path) -> io::Result<TempDir> {
    Builder::new().suffix(TEMPORARY).tempdir_in(inside)
}

/// Removes what a killed process had in the making.
pub fn sweep(folder: &Path) -> io::Result<()> {
    for name in names_in(folder)?.into_iter().filter(|name| name.ends_with(TEMPORARY)) {
        let path = folder.join(name);
        if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }?;
    }
    Ok(())
}

/// Moves files into `folder`, under the same names.
pub fn move_into(folder: &Path, files: &[PathBuf]) -> io::Result<()> {
    for file in files {
        fs::rename(file, folder.join(file.file_name().ok_or(ErrorKind::InvalidInput)?))?;
    }
    sync_folder(folder)
}

/// Makes a folder whose parent is there, unless it is there too.
pub fn create_folder(path: &Path) -> io::Result<()> {
    match fs::create_dir(path) {
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(()),
        created => created.and_then(|()| path.parent().map_or(Ok(()), sync_folder)),
    }
}

/// Removes a file, unless it has gone already.
pub fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed,
    }
}

/// The names in a folder, but for any that are not Unicode and so not ours.
pub fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    let names = folder.read_dir()?.map(|entry| Ok(entry?.file_name().into_string().ok()));
    names.filter_map(Result::transpose).collect()
}

fn sync_folder(path: &Path) -> io::Result<()> {
    match File::open(path)?.sync_all() {
        // Some network file systems do not offer this.
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}

/// A lock on a folder. It is `fcntl`'s, which reaches other nodes on more file systems than
/// `flock`'s does, and it keeps out other processes only.
pub struct Lock {
    _file: File,
    /// False on a file system that has no locks, which must still be usable.
    pub is_enforced: bool,
}

impl Lock {
    /// Nothing, if another process holds any lock on the folder.
    pub fn exclusive(folder: &Path) -> io::Result<Option<Self>> {
        Self::take(folder, FlockOperation::NonBlockingLockExclusive)
    }

    /// Waits while another process holds the exclusive lock.
    pub fn shared(folder: &Path) -> io::Result<Self> {
        Self::take(folder, FlockOperation::LockShared)?.ok_or(ErrorKind::WouldBlock.into())
    }

    /// Whether another process holds any lock on the folder. Asking takes none, so processes that
    /// ask at the same time do not see each other.
    pub fn is_held(folder: &Path) -> bool {
        let holder = |file| fcntl_getlk(file, &FlockType::WriteLock.into());
        File::open(folder.join(LOCK)).is_ok_and(|file| matches!(holder(file), Ok(Some(_))))
    }

    fn take(folder: &Path, operation: FlockOperation) -> io::Result<Option<Self>> {
        let file = File::options().read(true).append(true).create(true).open(folder.join(LOCK))?;
        Ok(match fcntl_lock(&file, operation) {
            Err(Errno::AGAIN | Errno::ACCESS) => None,
            taken => Some(Self { _file: file, is_enforced: taken.is_ok() }),
        })
    }
}
