//! No fault leaves a half-written file, and no input is written over.

use super::{Folder, disc_png, wave};

#[test]
fn an_input_is_never_written_over_however_it_is_spelled() {
    let folder = Folder::new();
    folder.write("in/a.png", disc_png(20.0)).write("in/line.csv", wave());
    for arguments in ["in/a.png -o in/a.png", "in/a.png -o new/../in/a.png", "in -o in --format png"] {
        folder.run(&format!("trace {arguments}")).exits(1).says("never written over");
    }
    folder.run("trace in/a.png --gallery ./in/a.png").exits(2).says("never written over");
    folder.run("fit in/line.csv --measurements in/line.csv").exits(2).says("never written over");
    folder.run("fit in/line.csv --save-pipeline in/line.csv").exits(2).says("not written over");
    // The report's name was forgotten, so the option took an input for it.
    folder.run("trace --report in/a.png in").exits(2);
    assert_eq!(folder.files(""), ["in/a.png", "in/line.csv"]);
    assert_eq!((folder.read("in/a.png"), folder.read("in/line.csv")), (disc_png(20.0), wave().into_bytes()));
}

#[test]
fn a_failed_input_leaves_its_earlier_output_alone() {
    let folder = Folder::new();
    folder.write("blank.png", disc_png(-1.0)).write("blank.svg", "earlier");
    folder.run("trace blank.png -o blank.svg").exits(1).says("blank.png: the image is blank");
    assert_eq!(folder.read("blank.svg"), b"earlier");
}

#[test]
fn a_place_that_cannot_be_written_is_named() {
    let folder = Folder::new();
    folder.write("a.png", disc_png(20.0)).write("file", "").write("locked.svg", "kept");
    let mut permissions = folder.path("locked.svg").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("locked.svg"), permissions).unwrap();
    folder.run("trace a.png -o file/a.svg").exits(1).says("a.svg: cannot write it");
    folder.run("trace a.png -o locked.svg").exits(1).says("Check the permissions");
    assert_eq!(folder.files(""), ["a.png", "file", "locked.svg"]);
    assert_eq!(folder.read("locked.svg"), b"kept");
}

#[test]
fn a_closed_pipe_is_an_error_and_no_panic() {
    let folder = Folder::new();
    folder.write("a.png", disc_png(20.0));
    for arguments in ["-o -", "-o a.svg --json-lines"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(&format!("trace a.png {arguments}")).stdout(writer).output().unwrap();
        super::Run::from(output).exits(1).says("Keep the reading program open");
    }
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    use super::super::{BINARY, Folder, Run, disc_png};

    /// A limit on the size of files stands in for a full disk.
    #[test]
    fn a_write_that_runs_out_of_room_leaves_the_earlier_file() {
        let folder = Folder::new();
        folder.write("a.png", disc_png(20.0)).write("a.dxf", "earlier");
        let limited = ["-c", "ulimit -f 1; exec \"$0\" trace a.png -o a.dxf", BINARY];
        Run::from(Command::new("sh").args(limited).current_dir(folder.path("")).output().unwrap())
            .exits(1)
            .says("Free some space");
        assert_eq!(folder.files(""), ["a.dxf", "a.png"]);
        assert_eq!(folder.read("a.dxf"), b"earlier");
    }

    #[test]
    fn ctrl_c_leaves_only_whole_files() {
        let folder = Folder::new();
        let scan = disc_png(20.0);
        (0..2000).for_each(|i| _ = folder.write(&format!("in/{i}.png"), &scan));
        // Its messages are not read after the first, so the full pipe keeps the run from ending by itself.
        let mut child = folder.command("trace in -o out --format dxf").stderr(Stdio::piped()).spawn().unwrap();
        let mut messages = BufReader::new(child.stderr.take().unwrap());
        messages.read_line(&mut String::new()).unwrap();
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(2));
        let whole = folder.read("out/0.dxf");
        assert!(whole.trim_ascii_end().ends_with(b"EOF"));
        for name in folder.files("out") {
            assert!(name.ends_with(".dxf") && folder.read(&format!("out/{name}")) == whole, "{name}");
        }
    }

    #[test]
    fn links_neither_loop_nor_lead_to_an_input() {
        let folder = Folder::new();
        folder.write("in/a.png", disc_png(20.0));
        std::os::unix::fs::symlink(folder.path("in"), folder.path("in/again")).unwrap();
        std::os::unix::fs::symlink(folder.path("in/a.png"), folder.path("link.png")).unwrap();
        assert_eq!(folder.run("trace in -o out --json-lines").exits(0).outcomes().len(), 1);
        folder.run("trace in/a.png -o link.png").exits(1).says("never written over");
    }
}
