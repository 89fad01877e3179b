//! Where a result goes. A file is checked before the work, and replaced in one step after it.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::draft;
use crate::failure::Failure;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(Debug, PartialEq)]
pub(crate) enum Destination {
    Stdout,
    /// A regular file, by the path that links lead to.
    File(PathBuf),
    /// A device, a named pipe or an open descriptor, which is written in place.
    Stream(PathBuf),
}

impl Destination {
    /// Makes sure that `path` can be written and is none of the `inputs`. No path means standard output.
    pub(crate) fn check(path: Option<&Path>, inputs: &[&Path]) -> Result<Self, Failure> {
        let is_input = |path: &Path| path.is_file() && inputs.iter().any(|input| is_same_file(input, path));
        let Some(path) = path.filter(|&path| path != "-" && path != "/dev/stdout") else {
            if is_input(Path::new("/dev/stdout")) {
                return Err(Failure::Input("standard output leads to an input of this run".into()));
            }
            return Ok(Self::Stdout);
        };
        let refuse = |cause: &str| Failure::in_file(path.display(), format_args!("cannot write: {cause}"));
        if let Ok(metadata) = fs::metadata(path) {
            if metadata.is_dir() {
                return Err(refuse("it is a folder"));
            } else if is_input(path) {
                return Err(refuse("it is an input of this run; choose another name"));
            } else if !metadata.is_file() || path == "/dev/stderr" || path.starts_with("/dev/fd") {
                try_stream(path, &metadata).map_err(|error| refuse(&error.to_string()))?;
                return Ok(Self::Stream(path.to_owned()));
            } else if metadata.permissions().readonly() {
                return Err(refuse("it is read-only"));
            }
        } else if path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(refuse("it names a folder"));
        }
        let target = resolve(path).and_then(|target| draft::beside(&target).map(|_| target));
        target.map(Self::File).map_err(|error| match error.kind() {
            ErrorKind::NotFound => refuse("its folder does not exist, or takes no new files"),
            kind => refuse(&kind.to_string()),
        })
    }

    /// Writes the whole result. A reader that has closed its pipe has all that it wants.
    pub(crate) fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let buffered = |sink: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(1 << 16, sink);
            fill(&mut out).and_then(|()| out.flush())
        };
        let (name, written) = match self {
            Self::Stdout => (Path::new("standard output"), buffered(&mut io::stdout().lock())),
            Self::Stream(path) => {
                (&**path, File::options().append(true).open(path).and_then(|mut file| buffered(&mut file)))
            }
            Self::File(path) => (&**path, draft::replace(path, buffered)),
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Failure::Output(format!("{}: cannot write: {error}", name.display())))
            }
            _ => Ok(()),
        }
    }
}

/// The full path that a file has, or would have, after all links.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { break };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(error) if error.kind() == ErrorKind::InvalidFilename => return Err(error),
            Err(_) => return Ok(folder.canonicalize()?.join(name)),
        }
    }
    Err(ErrorKind::InvalidFilename.into())
}

/// Opens and closes a device. That would make a pipe wait for its reader, and then end it.
#[cfg(unix)]
fn try_stream(path: &Path, metadata: &fs::Metadata) -> io::Result<()> {
    use std::os::unix::fs::FileTypeExt;
    if metadata.file_type().is_fifo() { Ok(()) } else { File::options().append(true).open(path).map(drop) }
}

#[cfg(not(unix))]
fn try_stream(_: &Path, _: &fs::Metadata) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
fn is_same_file(input: &Path, output: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(if input == "-" { Path::new("/dev/stdin") } else { input }) == identity(output)
}

#[cfg(not(unix))]
fn is_same_file(input: &Path, output: &Path) -> bool {
    input.canonicalize().ok() == output.canonicalize().ok()
}
