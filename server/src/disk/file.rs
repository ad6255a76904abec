//! Reading a source file, and replacing it without risk to its contents.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::encoding::{self, Form};

const MAX_MEBIBYTES: usize = 16;
const MAX_BYTES: usize = MAX_MEBIBYTES << 20;

#[derive(PartialEq)]
pub(crate) struct SourceFile {
    pub path: PathBuf,
    form: Form,
    /// Without a byte-order mark, and with its line endings as they are.
    pub content: Arc<str>,
}

pub(crate) fn check_size(bytes: usize) -> Result<(), String> {
    if bytes > MAX_BYTES {
        return Err(format!("this file is larger than the limit of {MAX_MEBIBYTES} MiB; split it"));
    }
    Ok(())
}

impl SourceFile {
    /// For a file that another names. Only a regular one is read, as a device or a pipe may never end.
    pub fn read_named(path: &Path) -> Option<SourceFile> {
        path.is_file().then(|| SourceFile::read(path))?.ok()
    }

    pub fn read(path: &Path) -> Result<SourceFile, String> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| format!("cannot read this file: {error}"))?;
        check_size(bytes.len())?;
        let (content, form) = encoding::decode(&bytes)?;
        Ok(SourceFile { path: path.to_owned(), form, content: content.into() })
    }

    /// The bytes that a compiler takes a part of the text to be, if that is certain.
    pub fn bytes_of(&self, text: &str) -> Option<Vec<u8>> {
        encoding::as_compiled(text, self.form)
    }

    /// Writes `content` in the file's encoding, all at once or not at all. A link stays a link.
    pub fn replace(&self, content: &str) -> Result<(), String> {
        let bytes = encoding::encode(content, self.form)?;
        if !self.path.is_file() {
            return Err("cannot write this file: it is not a regular file".into());
        }
        if SourceFile::read(&self.path)?.content != self.content {
            return Err("this file changed on disk while Holds worked on it, so it is left as it is".into());
        }
        write_atomically(&self.path, &bytes).map_err(|error| format!("cannot write this file: {error}"))
    }
}

fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path)?;
    let metadata = fs::metadata(&target)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut draft = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    draft.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user may give a file away; for the others it becomes their own.
        let _ = fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}
