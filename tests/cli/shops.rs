//! Machines and changeovers as tables.

use crate::support::Desk;
use crate::workbooks::workbook;

const JOBS: &str =
    "job,family,time,size,machines\nA,x,4,8,\nB,y,3,2,Big One\nC,z,2,6,\"small, big one\"\nD,x,5,5,small\n";
const MACHINES: &str = "Furnace,Capacity (kg)\nbig one,10\nsmall,6\nTotal,16\n";
const LIST: &str = "from,to,time\nx,y,7\ny,x,1\nx,z,3\nz,x,9\ny,z,2\nz,y,8\n";
const AS_JSON: &str = r#"{"machines": [{"machine": "big one", "capacity": 10}, {"machine": "small", "capacity": 6}],
  "changeovers": [{"from": "x", "to": "y", "time": 7}, {"from": "y", "to": "x", "time": 1},
    {"from": "x", "to": "z", "time": 3}, {"from": "z", "to": "x", "time": 9},
    {"from": "y", "to": "z", "time": 2}, {"from": "z", "to": "y", "time": 8}],
  "jobs": [{"job": "A", "family": "x", "time": 4, "size": 8},
    {"job": "B", "family": "y", "time": 3, "size": 2, "machines": ["big one"]},
    {"job": "C", "family": "z", "time": 2, "size": 6, "machines": ["small", "big one"]},
    {"job": "D", "family": "x", "time": 5, "size": 5, "machines": ["small"]}]}"#;

fn desk() -> Desk {
    Desk::with("jobs.csv", JOBS).and("machines.csv", MACHINES).and("shop.json", AS_JSON)
}

#[test]
fn lists_and_matrices_give_what_json_gives() {
    let desk = desk();
    let expected = desk.solve("shop.json").result();
    // B then A on the big one, and D then C on the small one.
    assert_eq!(expected["value"], 10);
    for changeovers in [
        LIST,
        ",x,y,z\nx,0,7,3\ny,1,0,2\nz,9,8,0\n",
        "Changeover times\n\nfrom \\ to;z;y;x\nx;3,0;7;-\ny;2;x;1\nz;;8;9\n",
        ",,x,y,z\n,x,,7,3\n,y,1,,2\n,z,9,8,\n",
        "Remarks,X,Y,Z,w,From\nok,0,7,3,1,x\n,1,0,2,1,y\n,9,8,0,1,z\n,1,1,1,0,w\n,10,15,5,3,Total\n",
        "to\\from,x,y,z\nx,,1,9\ny,7,,8\nz,3,2,\n",
    ] {
        desk.write("changeovers.csv", changeovers);
        let ran = desk.solve("jobs.csv --machines machines.csv --changeovers changeovers.csv");
        assert_eq!(ran.result(), expected, "{changeovers}");
    }
    let jobs = JOBS.replace("\"small, big one\"", "small; big one");
    let mut book = workbook(&[("Sheet1", LIST), ("Sheet2", &jobs), ("Sheet3", MACHINES)]);
    desk.write("shop.xlsx", book.save_to_buffer().unwrap());
    assert_eq!(desk.solve("shop.xlsx --machines shop.xlsx --changeovers shop.xlsx").result(), expected);
}

#[test]
fn changeovers_come_to_the_jobs_unit() {
    let desk = Desk::with("jobs.csv", "family,Time (min)\nx,1\ny,1\n");
    for changeovers in
        ["from,to,Time (h)\nx,y,0.5\ny,x,1\n", "from/to (h),x,y\nx,,0.5\ny,1,\n", ",x,y\nx,,0:30\ny,1:00,\n"]
    {
        desk.write("changeovers.csv", changeovers);
        assert_eq!(desk.solve("jobs.csv --capacity 1 --changeovers changeovers.csv").result()["value"], 32);
    }
}

#[test]
fn flags_override_json() {
    let desk =
        Desk::with("jobs.json", r#"{"capacity": 1, "machines": 2, "jobs": [{"time": 2, "count": 4}]}"#);
    assert_eq!(desk.solve("jobs.json").result()["value"], 4);
    assert_eq!(desk.solve("jobs.json --machines 1").result()["value"], 8);
    assert_eq!(desk.solve("jobs.json --capacity 2").result()["value"], 2);
    assert_eq!(desk.solve("jobs.json --objective weighted-completion").result()["value"], 12);
}

#[test]
fn faults_name_their_own_file() {
    let desk = desk();
    for (machines, changeovers, expected) in [
        (
            "machine,capacity\nbig one,10\nsmall,4\n",
            LIST,
            "jobs.csv, row 5, column \"size\": job D has size 5",
        ),
        (
            "machine,capacity\nbig one,10\n",
            LIST,
            "jobs.csv, row 5, column \"machines\": job D names the unknown machine",
        ),
        (
            "machine,capacity\nbig one,ten\nsmall,6\n",
            LIST,
            "machines.csv, row 2, column \"capacity\": \"ten\"",
        ),
        ("machine,capacity\nbig one,10\nsmall,6\nsmall,6\n", LIST, "machines.csv, row 4"),
        ("machine,capacity\nbig one,10\nsmall,6\n,16\n", LIST, "machines.csv, row 4"),
        (MACHINES, "from,to,time\nx,y,1\nx,y,2\n", "changeovers.csv, row 3"),
        (MACHINES, "from,to\nx,y\n", "no `time` column"),
        (MACHINES, "x,y,7\ny,x,1\n", "is no header"),
        (MACHINES, ",x,y\nx,,never\ny,1,\n", "changeovers.csv, row 2, column \"y\": \"never\""),
        (MACHINES, ",x,y\nx,,-1\ny,1,\n", "changeovers.csv, row 2"),
    ] {
        desk.write("machines.csv", machines);
        desk.write("changeovers.csv", changeovers);
        desk.solve("jobs.csv --machines machines.csv --changeovers changeovers.csv").refuses(&[expected]);
    }
}
