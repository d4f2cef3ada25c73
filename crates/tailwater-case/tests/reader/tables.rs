//! Tables, written in the case or read from files.

use tailwater_case::{Case, CaseError, Table};

use crate::{MINIMAL, files::load, parse};

const GRAVITY: &str = "gravity.x=\"peak*flood(t)\"";

fn from_file(table: &str, file: &str) -> Result<Case, CaseError> {
    load(
        MINIMAL.replace("time:", &format!("tables: {{\"flood\": {table}}}, time:")).as_bytes(),
        file.as_bytes(),
    )
}

#[test]
fn a_table_is_linear_between_its_points_and_level_beyond() {
    let table = "tables.flood=[(0, 1), (2, \"peak + 1\"), (2, 0), (4, 1)]";
    let case = parse(MINIMAL, &["parameters.peak=2", table, GRAVITY, "tables.flood.3.y=-1"]).unwrap();
    for case in [parse(&case.to_ron(), &[]).unwrap(), case.clone()] {
        let [along, _] = case.setup().unwrap().gravity;
        assert_eq!([-1.0, 0.5, 2.0, 3.0, 9.0].map(|time| along.at_time(time)), [2.0, 3.0, 0.0, -1.0, -2.0]);
    }
    let other = parse(&case.to_ron(), &["tables.flood.0.y=5"]).unwrap();
    assert_eq!(other.continuing(&case).unwrap_err().field(), Some("tables.flood.0"));
}

#[test]
fn files_are_read_as_people_save_them_and_travel_with_the_case() {
    let plain = "\"bed.csv\"";
    for (table, file) in [
        (plain, "0,0.5\n1800,1.5\n"),
        (plain, "\u{feff}Gauge 12\r\n\r\nZeit [h];Abfluss (m3/s)\r\n0;0,5\r\n0,5;1,5\r\n"),
        (plain, "Time\tStage\nmin\tmm\n0\t500\n30\t1500\n"),
        (plain, "Time （h）,Q\nh,-\n0,0.5\n0.5,1.5\n"),
        (plain, "# time_h q\n0 0.5\n0.5 1.5\n"),
        (plain, "Duration (h),Q(t)\n0,0.5\n0.5,1.5\n"),
        (plain, "Q(t),Duration (h)\n0.5,0\n1.5,0.5\n"),
        (plain, "Time (hrs.),Q\n0,0.5\n0.5,1.5\n"),
        (plain, "Time (hours since start),Q\n0,0.5\n0.5,1.5\n"),
        (plain, "Time (min) (UTC),Q\n0,0.5\n30,1.5\n"),
        (plain, "Time (t),Q\n0,0.5\n1800,1.5\n"),
        (plain, "Time,Elapsed (h),Q\n09:00,0,0.5\n09:30,0.5,1.5\n"),
        ("(file: \"bed.csv\", x: 2)", "Time,Stage,Flow\n00:00,0,0.5\n00:15,1800,1.5\n"),
        ("(file: \"bed.csv\", y: \"Flow\")", "Time,Stage,Flow\n(s),(m),(m3/s)\n0,7,0.5\n1800,8,1.5\n"),
        (plain, "Q in,t\n1.5,1800\n0.5,0\n"),
        ("(file: \"bed.csv\", y: \"Q100\")", "No,Hours,Q10,Q100\n1,0,0.1,0.5\n2,0.5,0.2,1.5\n"),
    ] {
        let case = from_file(table, file).unwrap();
        assert_eq!(case.warnings(), [], "{file}");
        let stored = parse(&case.to_ron(), &[]).unwrap();
        assert_eq!(stored.tables["flood"], Table::Points(vec![[0.0, 0.5], [1800.0, 1.5]]), "{file}");
    }
}

#[test]
fn what_is_unclear_is_refused_or_warned_of() {
    for (file, expected) in [
        ("t,a,b\n0,1,2\n1,2,3\n", "which of its 3 columns"),
        ("t,q\n0,1\n2,2\n1,3\n", "line 4: the argument turns back"),
        (
            "Time,Stage (m),Flow (m3/s)\n00:00,1,2\n00:15,2,3\n",
            "`00:00`, and dates and clock times are not read",
        ),
        ("Date,Stage,Flow\n2024-03-01,1,2\n2024-03-02,2,3\n", "dates and clock times are not read"),
        ("t,q\n0,1\n1,\n2,3\n", "line 3: y is missing"),
    ] {
        let error = from_file("\"bed.csv\"", file).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
    for unit in ["l/s", "cfs", "m3/h", "ft"] {
        let case = from_file("\"bed.csv\"", &format!("t,Q ({unit})\n0,1\n1,2\n")).unwrap();
        assert!(case.warnings()[0].message.contains("taken as it stands"), "{unit}");
    }
    for unit in ["weeks", "m", "10 min", "h:mm"] {
        let case = from_file("\"bed.csv\"", &format!("Time ({unit}),Q\n0,1\n1,2\n")).unwrap();
        assert!(case.warnings()[0].message.contains("taken as seconds"), "{unit}");
    }
    let with =
        |change| parse(MINIMAL, &["parameters.peak=2", "tables.flood=[(0, 1), (0.5, 2)]", GRAVITY, change]);
    assert!(with("time.end=1").unwrap().warnings()[0].message.contains("ends at t = 0.5 s"));
    assert_eq!(with("time.end=0.5").unwrap().warnings(), []);
    for (change, expected) in [
        ("gravity.y=\"flood\"", "needs its argument"),
        ("gravity.y=\"flod(t)\"", "did you mean `flood`"),
        ("gravity.y=\"flood(t, 1)\"", "takes one value"),
        ("parameters.peak=\"flood(1)\"", "fixed number, so it cannot call the table `flood`"),
        ("time.end=\"flood(1)\"", "fixed number, so it cannot call the table `flood`"),
        ("tables.sin=[(0, 1), (1, 2)]", "has a meaning"),
        ("tables.flood=[]", "at least two points"),
        ("tables.flood=absent.csv", "absent.csv"),
        ("tables={\"flood\": [], \"flood\": []}", "given twice"),
    ] {
        let error = with(change).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
}

#[test]
fn a_letter_in_brackets_is_a_unit_of_time_only_where_time_is_meant() {
    for (heading, last) in [
        ("Distance (d)", 1.0),
        ("Head (H)", 1.0),
        ("Time (d)", 86_400.0),
        ("Hours (h)", 3600.0),
        ("Duration (h)", 3600.0),
        ("[h]", 3600.0),
    ] {
        let case = from_file("\"bed.csv\"", &format!("{heading},Q\n0,1\n1,2\n")).unwrap();
        assert_eq!(case.tables["flood"], Table::Points(vec![[0.0, 1.0], [last, 2.0]]), "{heading}");
    }
}
