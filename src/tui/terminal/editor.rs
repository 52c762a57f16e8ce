//! Opens the program in the user's editor.

use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

/// Runs the user's editor on `path`, and waits for it. An error is a sentence for the status line.
pub(crate) fn edit(path: &Path) -> Result<(), String> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.trim().is_empty()));
    let editor = chosen.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.to_owned());
    let words = words_of(&editor);
    let failed = |cause: String| format!("The editor `{editor}` {cause}; set $VISUAL or $EDITOR");
    let (program, flags) =
        words.split_first().ok_or_else(|| failed("cannot be read as a command".to_owned()))?;
    // Windows finds only `.exe` files by a bare name, and `code` is `code.cmd`.
    #[cfg(windows)]
    let program = which::which(program).unwrap_or_else(|_| program.into());
    let file = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match Command::new(program).args(flags).arg(file).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(failed(format!("failed ({status})"))),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(failed("was not found".to_owned()))
        }
        Err(error) => Err(failed(format!("did not start ({})", error.kind()))),
    }
}

/// Splits an editor's command, such as `code --wait`, into words. No shell is involved, so the file
/// name stays text.
fn words_of(editor: &str) -> Vec<String> {
    if Path::new(editor).is_file() {
        return vec![editor.to_owned()];
    }
    // A backslash escapes only a space. Any other is part of a Windows path.
    let hidden = editor.replace('\\', "\0").replace("\0 ", "\\ ");
    shlex::split(&hidden).unwrap_or_default().iter().map(|word| word.replace('\0', "\\")).collect()
}

#[test]
fn a_windows_path_keeps_its_backslashes() {
    assert_eq!(words_of(r"C:\tools\vim.exe -f"), [r"C:\tools\vim.exe", "-f"]);
    assert_eq!(
        words_of(r#""C:\Program Files\ed.exe" my\ flag"#),
        [r"C:\Program Files\ed.exe", "my flag"]
    );
}
