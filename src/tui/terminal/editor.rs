//! Opens the program in the user's editor.

use std::path::Path;
use std::process::Command;

/// Waits for the editor. An error is a sentence for the status line.
pub(crate) fn edit(path: &Path) -> Result<(), String> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.trim().is_empty()));
    let editor = chosen.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.to_owned());
    // It may carry flags, as in `code --wait`. No shell is involved, so the file name stays text.
    let words = if Path::new(&editor).is_file() {
        vec![editor.clone()]
    } else {
        shlex::split(&editor).unwrap_or_default()
    };
    let failed = |cause: String| format!("The editor `{editor}` {cause}; set $VISUAL or $EDITOR");
    let (program, flags) =
        words.split_first().ok_or_else(|| failed("cannot be read as a command".to_owned()))?;
    let file = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match Command::new(program).args(flags).arg(file).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(failed(format!("failed ({status})"))),
        Err(error) => Err(failed(format!("did not start ({})", error.kind()))),
    }
}
