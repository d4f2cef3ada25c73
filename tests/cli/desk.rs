//! An empty folder to work in, and ways to look at what a command left there.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use tailwater::Summary;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_tailwater");

/// A column of water that collapses and splashes within its 0.6 s. It is `column.ron` on every desk.
const COLUMN: &str = r#"(
    title: "Column",
    domain: (x: (0, 0.8), y: (0, 0.6), cells: (41, 29)),
    boundaries: (top: FreeSlip),
    liquid: [(shape: Box(x: (0, 0.2), y: (0, 0.4)))],
    time: (end: 0.6),
    output: (every: 0.1),
    probes: [Depth(name: "wall", x: 0), Point(name: "toe", at: (0.1, 0.05))],
)"#;

pub struct Desk(TempDir);

/// What a command printed.
#[derive(Debug)]
pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Printed {
    #[track_caller]
    pub fn of(output: Output, code: i32) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{out}\n{err}");
        Self { out, err }
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("column.ron", COLUMN);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Any program, with the words of `line` as its arguments and no launcher's variables.
    pub fn program(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(line.split_whitespace())
            .current_dir(&self.0)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        for (name, _) in std::env::vars_os() {
            if ["SLURM_", "OMPI_", "PMI_"].iter().any(|start| name.to_string_lossy().starts_with(start)) {
                command.env_remove(name);
            }
        }
        command
    }

    /// `tailwater`, started by a shell after `prelude`, such as a `ulimit`.
    #[cfg(unix)]
    pub fn after(&self, prelude: &str, line: &str) -> Command {
        let mut shell = self.program("sh", "-c");
        shell.args([&format!("{prelude}; exec \"$0\" \"$@\""), BINARY]).args(line.split_whitespace());
        shell
    }

    pub fn spawn(&self, line: &str) -> Running {
        Running(Some(self.program(BINARY, line).spawn().unwrap()))
    }

    /// Runs `tailwater` and expects the exit code.
    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> Printed {
        Printed::of(self.program(BINARY, line).output().unwrap(), code)
    }

    pub fn summary(&self, folder: &str) -> Summary {
        Summary::read(self.path(folder)).unwrap()
    }

    /// One column of a CSV file.
    pub fn words(&self, file: &str, column: &str) -> Vec<String> {
        let mut table = csv::Reader::from_path(self.path(file)).unwrap();
        let index = table.headers().unwrap().iter().position(|name| name == column).expect(column);
        table.records().map(|row| row.unwrap()[index].to_owned()).collect()
    }

    pub fn numbers(&self, file: &str, column: &str) -> Vec<f64> {
        self.words(file, column).iter().map(|word| word.parse().unwrap()).collect()
    }

    /// Every file in and below a folder, less the wall time.
    pub fn files(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let root = self.path(folder);
        let content = |path: PathBuf| {
            let mut bytes = fs::read(&path).unwrap();
            if path.ends_with("summary.json") {
                let text = String::from_utf8(bytes).unwrap();
                bytes = text.lines().filter(|line| !line.contains("wall_seconds")).collect::<String>().into();
            }
            (path.strip_prefix(&root).unwrap().to_owned(), bytes)
        };
        files_below(&root).into_iter().map(content).collect()
    }

    #[track_caller]
    pub fn assert_same(&self, folder: &str, other: &str) {
        let [ours, theirs] = [folder, other].map(|folder| self.files(folder));
        assert!(ours.keys().eq(theirs.keys()), "{:?}\n{:?}", ours.keys(), theirs.keys());
        for (name, bytes) in ours {
            assert!(bytes == theirs[&name], "{} differs between {folder} and {other}", name.display());
        }
    }

    /// Waits until a file has grown to `bytes`.
    pub fn wait_for(&self, name: &str, bytes: u64) {
        wait_until(|| fs::metadata(self.path(name)).is_ok_and(|file| file.len() >= bytes));
    }
}

pub fn wait_until(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "the command has made no progress");
        std::thread::sleep(Duration::from_millis(1));
    }
}

pub fn files_below(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_below(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// A command under way. Dropping it kills it, as `kill -9` does.
pub struct Running(pub Option<Child>);

impl Running {
    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.0.as_ref().unwrap().id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    #[track_caller]
    pub fn wait(mut self, code: i32) -> Printed {
        Printed::of(self.0.take().unwrap().wait_with_output().unwrap(), code)
    }

    /// Waits for the command to die of the signal with this number.
    #[cfg(unix)]
    #[track_caller]
    pub fn wait_for_death(mut self, signal: i32) -> Printed {
        use std::os::unix::process::ExitStatusExt;
        let output = self.0.take().unwrap().wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal), "{output:?}");
        Printed::of(Output { status: Default::default(), ..output }, 0)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            child.kill().and_then(|()| child.wait()).ok();
        }
    }
}
