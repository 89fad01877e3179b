//! Routes, shifts, repairs, recipes and changeovers as tables, and all of them in one workbook.

use serde_json::{Value, json};

use crate::support::{Desk, solve_table};
use crate::workbooks::workbook;

/// A Monday.
const ORIGIN: &str = "--origin \"2026-03-02 06:00\"";

fn value(files: &[(&str, &str)], flags: &str) -> Value {
    let desk = files.iter().fold(Desk::new(), |desk, (name, table)| desk.and(&format!("{name}.csv"), table));
    let others: String = files[1..].iter().map(|(name, _)| format!(" --{name} {name}.csv")).collect();
    desk.solve(&format!("jobs.csv {others} {flags} --time-limit 5")).result()["value"].clone()
}

#[test]
fn rows_of_one_job_are_its_route() {
    let clean = solve_table("job,operation,machine,time\nA,1,saw,3\nA,2,oven,5\nB,1,oven,1\n", "").result();
    assert_eq!(clean["value"], 8);
    for table in [
        "job,operation,machine,time\nA,0100,oven,5\nB,10,oven,1\nA,0020,saw,3\n",
        "job,Op,machine,time\nA,Op 1,saw,3\n,Op 2,oven,5\nB,Op 1,oven,1\n",
    ] {
        assert_eq!(
            solve_table(table, "").says(&["the machines are"]).result()["terms"]["makespan"],
            8,
            "{table}"
        );
    }
    // Named operations keep their order, and are families: B cannot harden while A tempers.
    assert_eq!(
        value(
            &[("jobs", "job,operation,time,release\nA,harden,2,0\nA,temper,2,0\nB,harden,2,2\n")],
            "--capacity 9"
        ),
        6
    );
    assert_eq!(
        value(
            &[("jobs", "job,operation,machine,time,wait\nA,1,slow,9,\nA,1,fast,2,\nA,2,slow,1,4\n")],
            "--capacity 1"
        ),
        7
    );
    assert_eq!(value(&[("jobs", "job,time,after\nA,2,\nB,3,a\nC,1,\"A, B\"\n")], "--capacity 9"), 6);
}

#[test]
fn stages_may_be_skipped() {
    for mark in ["", "0", "-"] {
        let jobs = format!("job,time_1,time_2\nA,{mark},6\nB,5,1\n");
        assert_eq!(value(&[("jobs", &jobs)], "--capacity 1"), 7);
        assert_eq!(value(&[("jobs", &jobs)], "--capacity 1 --machines 2"), 6);
    }
    solve_table("time_1,time_2\n,6\n", "--flow permutation").refuses(&["row 2", "skips a stage"]);
    solve_table("time_1,time_2\n,0\n1,1\n", "").refuses(&["row 2", "has no time"]);
}

#[test]
fn shifts_follow_the_week() {
    let jobs = ("jobs", "job,time (h)\nA,10\n");
    for (flags, end) in [
        ("--hours \"Mon-Fri 06:00-14:00, 14:00-22:00\"", 10),
        ("--hours \"Tue 20:00-07:00\"", 48),
        ("--hours \"Sun 22:00-08:00; Mon 08:00-16:00\"", 10),
        ("--hours 08:00-12:00 --overrun unattended", 12),
        ("--hours \"Mon, Wed 08:00-12:00\" --overrun pause", 172),
    ] {
        assert_eq!(value(&[jobs], &format!("--capacity 1 {ORIGIN} {flags}")), end, "{flags}");
    }
    let machines = ("machines", "machine,capacity,shifts,overrun\nA,1,Tue 6-8,unattended\nB,1,,\n");
    assert_eq!(value(&[jobs, machines], &format!("{ORIGIN} --hours \"Wed 6-22\"")), 34);
}

#[test]
fn shifts_keep_to_the_wall_clock_in_summer_time() {
    let desk = Desk::with("jobs.csv", "job,time (h)\nA,1\n");
    let flags = "--capacity 1 --origin \"2026-03-28 06:00\" --hours \"Mon 6-14\"";
    for (zone, start) in [("", 48), ("--time-zone Europe/Berlin", 47)] {
        let batch = &desk.solve(&format!("jobs.csv {flags} {zone}")).result()["batches"][0];
        assert_eq!((&batch["start"], &batch["start_time"]), (&json!(start), &json!("2026-03-30 06:00")));
    }
    // The batch ends in the hour that comes twice.
    desk.write("jobs.csv", "job,time (h)\nA,3.5\n");
    let flags = "--capacity 1 --origin 2026-10-25 --time-zone Europe/Berlin";
    for plan in ["plan.csv", "plan.json", "plan.xlsx"] {
        desk.run(&format!("solve jobs.csv {flags} --output {plan}")).exits(0);
        desk.run(&format!("verify jobs.csv {plan} {flags}")).exits(0);
    }
    assert!(desk.read("plan.csv").contains("2026-10-25 02:30+01"));
}

#[test]
fn holidays_repairs_and_busy_machines() {
    let jobs = ("jobs", "job,time (h),machines\nA,20,big\n");
    let machines = (
        "machines",
        "machine,capacity,group,available from\nP,1,big,2026-03-02 08:00\nQ,1,big,2026-03-09\nR,1,,\n",
    );
    assert_eq!(value(&[jobs, machines], ORIGIN), 22);
    for (down, end) in [
        ("machine,from,to\nR,2026-03-02,2026-03-09\n", 22),
        ("machine,from,to\nbig,2026-03-02 12:00,2026-03-02 16:00\n", 30),
        ("Date,Name\n2026-03-03,Founders' day\n", 62),
        ("from,to\n2026-03-03,2026-03-04\n", 86),
        ("Start date,Start time,End date,End time\n2026-03-02,12:00,2026-03-03,06:00\n", 44),
    ] {
        assert_eq!(value(&[jobs, machines, ("down", down)], ORIGIN), end, "{down}");
    }
}

#[test]
fn recipes_fill_in_what_jobs_leave_open() {
    let jobs = ("jobs", "job,recipe,size\nA,x,6\nB,x,6\n");
    for (recipes, end) in [
        ("Recipe,Cycle time (h),Setup (min)\nX,4,30\nunused,1,\n", 8.5),
        ("family,machine,time\nx,P,4\nx,Q,7\n", 7.0),
        ("family,machines,time\nx,P;Q,4\n", 4.0),
        ("family,machine,time,setup\nx,P,4,1\nx,Q,4,9\n", 9.0),
        ("family,Time (min/pc)\nx,0.5\n", 6.0),
    ] {
        assert_eq!(value(&[jobs, ("recipes", recipes)], "--capacity 10").as_f64(), Some(end), "{recipes}");
    }
    let (own, recipes) =
        (("jobs", "job,recipe,time\nA,x,\nB,x,9\n"), ("recipes", "family,time,max_time\nx,2,\n"));
    assert_eq!(value(&[own, recipes], "--capacity 1"), 11);
    let desk = Desk::with("jobs.csv", jobs.1).and("recipes.csv", "family,machine,time\nx,P,4\nx,Q,\n");
    let run = desk.solve("jobs.csv --capacity 10 --recipes recipes.csv");
    assert_eq!(run.says(&["warning", "has no time on \"Q\""]).result()["value"], 8);
    let desk = Desk::with("jobs.csv", jobs.1).and("recipes.csv", "family,time\ny,1\n");
    desk.solve("jobs.csv --capacity 10 --recipes recipes.csv").refuses(&[
        "row 2",
        "job A has no time",
        "recipe",
    ]);
}

#[test]
fn the_more_exact_changeover_wins() {
    let jobs = ("jobs", "job,family,time\nA,x,1\nB,y,1\n");
    for (changeovers, flags, expected) in [
        ("From product,To product,Minutes\nx,y,30\ny,x,20\n", "", 22),
        ("from,to,time\n*,*,30\ny,*,5\n", "", 7),
        ("from,to,time\n*,*,30\n*,x,5\ny,x,40\n", "", 32),
        ("from,to,time\nx,y,no\ny,x,9\n", "", 11),
        (",x,y\nx,x,x\ny,9,x\n", "", 11),
        ("machine,from,to,time\n,*,*,30\n1,*,*,4\n", "", 6),
        ("machine,from,to,time\n,x,y,3\n1,*,*,8\n", "", 5),
        ("from,to,time,cost\nx,y,1,50\ny,x,9,20\n", "--objective setup-cost", 20),
    ] {
        assert_eq!(
            value(&[jobs, ("changeovers", changeovers)], &format!("--capacity 1 {flags}")),
            expected,
            "{changeovers}"
        );
    }
    let twice = [("jobs", "family,time\nx,1\nx,1\n"), ("changeovers", "from,to,time\n*,*,3\n")];
    assert_eq!(
        (value(&twice, "--capacity 1"), value(&twice, "--capacity 1 --setup-rule every-batch")),
        (json!(2), json!(5))
    );
    let desk = Desk::with("jobs.csv", jobs.1).and("list.csv", "from,to,time\nx,y,30\n");
    desk.solve("jobs.csv --capacity 1 --changeovers list.csv")
        .exits(0)
        .says(&["row 2", "from \"y\" to \"x\""]);
}

#[test]
fn one_workbook_needs_no_flags() {
    let sheets = [
        (
            "Settings",
            "Setting,Value\n--origin,2026-03-02 06:00\nObjective,makespan\ntime limit,5\nkeep totals,no",
        ),
        ("Machines", "machine,capacity,hours\npit,10,Mon-Fri 08:00-22:00"),
        ("Orders", "job,recipe,size\nA,x,6\nB,y,6"),
        ("Recipes", "recipe,time (h)\nx,2\ny,3"),
        ("Changeovers", "from,to,time (h)\n*,*,1"),
        ("Down", "machine,from,to\npit,2026-03-02 08:00,2026-03-02 09:00"),
    ];
    let desk = Desk::with("plant.xlsx", workbook(&sheets).save_to_buffer().unwrap());
    assert_eq!(desk.solve("plant.xlsx").says(&["row 4: \"time limit\" is not used"]).result()["value"], 9);
    assert_eq!(desk.solve("plant.xlsx --objective batches").result()["value"], 2);
    for (setting, expected) in [
        ("overrun,often", "choose from never"),
        ("down,secret.csv", "cannot name a file"),
        ("capacity,0", "positive"),
    ] {
        desk.write(
            "plant.xlsx",
            workbook(&[("jobs", "time\n1"), ("settings", setting)]).save_to_buffer().unwrap(),
        );
        desk.solve("plant.xlsx").refuses(&["sheet \"settings\", row 1", expected]);
    }
}

#[test]
fn the_template_is_a_plant_and_replaces_no_file() {
    let desk = Desk::new();
    desk.run("template plant.xlsx").exits(0);
    desk.run("solve plant.xlsx --time-limit 1 --output plan.xlsx").exits(0);
    desk.run("verify plant.xlsx plan.xlsx").exits(0);
    desk.run("template plant.xlsx").refuses(&["exists already"]);
    desk.run("template plant.csv").refuses(&[".xlsx"]);
    let mut archive = zip::ZipArchive::new(std::fs::File::open(desk.path("plant.xlsx")).unwrap()).unwrap();
    let notes = std::io::read_to_string(archive.by_name("xl/comments2.xml").unwrap()).unwrap();
    assert_eq!(notes.matches("<comment ").count(), 7);
}
