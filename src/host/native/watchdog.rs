//! Ends the solver, and whatever it has started, however whilst itself ends.

use std::io;
use std::process::{Child, Command};

/// A shell that leads the solver's process group, and kills the group when its own input closes.
/// That happens even if whilst gets SIGKILL.
#[cfg(unix)]
pub(super) struct Watchdog(Child);

#[cfg(unix)]
impl Drop for Watchdog {
    fn drop(&mut self) {
        // Waiting closes the shell's input first.
        self.0.wait().ok();
    }
}

/// Starts `solver`, with a watchdog if one can be had.
#[cfg(unix)]
pub(super) fn spawn_watched(solver: &mut Command) -> io::Result<(Child, Option<Watchdog>)> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read line; kill -s KILL 0"]).process_group(0);
    let watchdog = shell
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .ok()
        .map(Watchdog);
    if let Some(group) = watchdog.as_ref().and_then(|shell| i32::try_from(shell.0.id()).ok()) {
        solver.process_group(group);
    }
    Ok((solver.spawn()?, watchdog))
}

/// A job object, whose processes Windows ends when its last handle closes.
#[cfg(windows)]
pub(super) type Watchdog = win32job::Job;

/// Starts `solver`, with a watchdog if one can be had.
#[cfg(windows)]
pub(super) fn spawn_watched(solver: &mut Command) -> io::Result<(Child, Option<Watchdog>)> {
    use std::os::windows::io::AsRawHandle;
    let child = solver.spawn()?;
    let job = Watchdog::create_with_limit_info(
        win32job::ExtendedLimitInfo::new().limit_kill_on_job_close(),
    );
    let job = job.ok().filter(|job| job.assign_process(child.as_raw_handle() as isize).is_ok());
    Ok((child, job))
}
