//! Clearing unfinished output when the program is told to stop.

/// Makes Ctrl-C, SIGTERM and a hang-up remove unfinished output, then end the process as they
/// otherwise would. For a program to call: a library leaves signals to its host.
#[cfg(unix)]
pub(crate) fn clean_up_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // Once SIGXFSZ is caught, passing a file size limit is an ordinary write error.
    let mut caught = vec![SIGINT, SIGTERM, SIGXFSZ];
    // nohup asks for hang-ups to be ignored.
    if !is_ignored(SIGHUP) {
        caught.push(SIGHUP);
    }
    let Ok(mut signals) = signal_hook::iterator::Signals::new(caught) else {
        return;
    };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            // Never released, so that no output is put in place from here on.
            let held = super::claim::held();
            held.iter().for_each(super::claim::Paths::remove);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            signal_hook::low_level::exit(128 + signal);
        }
    });
}

/// Without Unix signals, the next run for the same output clears what a stopped run left.
#[cfg(not(unix))]
pub(crate) fn clean_up_on_signals() {}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
