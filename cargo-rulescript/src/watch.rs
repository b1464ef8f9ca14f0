//! Runs a command again whenever a rule file is saved, added or deleted.
//!
//! It polls. A rule directory is small, and polling sees what a notification may miss: an editor
//! that replaces the file, a network drive, a directory that does not exist yet.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use rulescript_build::Config;

const INTERVAL: Duration = Duration::from_millis(100);

/// Each file's size and time, or why the files cannot be listed.
type Snapshot = Result<Vec<(PathBuf, Option<(u64, SystemTime)>)>, String>;

fn snapshot(config: &Config) -> Snapshot {
    let files = config.files().map_err(|error| error.to_string())?;
    let stamped = files.into_iter().map(|path| {
        let stamp = fs::metadata(&path).and_then(|file| Ok((file.len(), file.modified()?)));
        (path, stamp.ok())
    });
    Ok(stamped.collect())
}

pub fn forever(config: &Config, run: impl Fn()) -> ! {
    let mut latest = snapshot(config);
    loop {
        let seen = latest.clone();
        run();
        // A save may take several steps, so wait for a change and then for calm.
        loop {
            thread::sleep(INTERVAL);
            let previous = std::mem::replace(&mut latest, snapshot(config));
            if latest != seen && latest == previous {
                break;
            }
        }
    }
}
