//! Lengths of time, dates and clock times.

use crate::support::{Desk, solve_table};

const ORIGIN: &str = "--origin \"2026-03-02 06:00\" --time-unit min";

fn dated(release: &str, due: &str) -> String {
    format!("job,time,size,release,due\nA,90,6,{release},{due}\nB,30,6,0,60\n")
}

#[test]
fn lengths_of_time_give_what_their_minutes_give() {
    let clean = solve_table("job,time,size\nA,90,6\nB,1500,6\n", "").result();
    for (first, second) in [
        ("1:30", "25:00"),
        ("01:30:00", "25:00:00"),
        ("1h 30m", "1d 1h"),
        ("PT90M", "P1DT1H"),
        ("90 min", "25 h"),
    ] {
        let table = format!("job,time,size\nA,{first},6\nB,{second},6\n");
        assert_eq!(solve_table(&table, "").says(&["minutes"]).result(), clean, "{table}");
    }
    assert_eq!(solve_table("job,time,size\nA,1:30,6\nB,1500,6\n", "--time-unit min").result(), clean);
    assert_eq!(solve_table("job,Time (h),size\nA,1.5,6\nB,25,6\n", "--time-unit min").result(), clean);
    assert_eq!(solve_table("job,time,size\n-,[h],kg\nA,1.5,6\nB,25,6\n", "--time-unit min").result(), clean);
    assert_eq!(solve_table("time\n1:30\n", "--time-unit h").result()["value"], 1.5);
    assert_eq!(solve_table("Time (mm:ss)\n1:30\n", "").says(&["seconds"]).result()["value"], 90);
    assert_eq!(solve_table("Time (min),Setup (h)\n10,0.5\n", "").says(&["converted"]).result()["value"], 40);
}

#[test]
fn an_unknown_unit_is_never_guessed() {
    solve_table("job,time\nA,1:30\nB,2\n", "").refuses(&["row 3", "\"2\" has no unit", "--time-unit"]);
    solve_table("time\n2\n", "--origin 2026-03-02").refuses(&["--time-unit"]);
    solve_table("time\n0:20\n", "--time-unit h").exits(0).says(&["0.333333 h", "shorter --time-unit"]);
    solve_table(dated("8:00", "600"), ORIGIN).refuses(&["\"8:00\" can be a time of day"]);
}

#[test]
fn dates_give_what_their_numbers_give() {
    let clean = solve_table(dated("120", "15990"), ORIGIN).result();
    for (release, due, flags) in [
        ("2026-03-02 08:00", "2026-03-13 08:30", ""),
        ("2026-03-02T08:00:00Z", "2026-03-13T09:30:00+01:00", ""),
        ("02.03.2026 08:00", "13.03.2026 08:30", ""),
        ("3/2/2026 8:00 AM", "3/13/2026 8:30 AM", ""),
        ("2 Mar 2026 8:00", "\"March 13, 2026 8:30\"", ""),
        ("02/03/26 08:00", "13/03/26 08:30", "--date-order dmy"),
    ] {
        assert_eq!(
            solve_table(dated(release, due), &format!("{ORIGIN} {flags}")).result(),
            clean,
            "{release}"
        );
    }
    assert_eq!(clean["batches"][1]["start"], 120);
    assert_eq!(clean["batches"][1]["end_time"], "2026-03-02 09:30");
    assert_eq!(
        solve_table("time,due\n30,2026-03-03\n", ORIGIN).says(&["00:00"]).result()["value"],
        30 - 18 * 60
    );
}

#[test]
fn day_and_month_are_never_guessed() {
    for separator in ["/", ".", "-"] {
        let table = dated("0", &["04", "03", "2026"].join(separator));
        solve_table(&table, ORIGIN).refuses(&["row 2", "2026-03-04 or 2026-04-03", "--date-order"]);
    }
    let table = "time,due\n30,04/03/2026 06:00\n";
    assert_eq!(solve_table(table, &format!("{ORIGIN} --date-order dmy")).result()["value"], 30 - 2 * 1440);
    assert_eq!(solve_table(table, &format!("{ORIGIN} --date-order mdy")).result()["value"], 30 - 32 * 1440);
    solve_table(dated("13/03/2026", "03/14/2026"), ORIGIN).refuses(&["different orders"]);
    solve_table("time\n1\n", "--origin 02/03/2026 --time-unit h").refuses(&["--origin", "two ways"]);
}

#[test]
fn dates_need_an_origin_and_a_calendar() {
    solve_table(dated("0", "2026-03-04"), "").refuses(&["row 2", "--origin", "--time-unit"]);
    solve_table(dated("0", "2026-02-30"), ORIGIN).refuses(&["\"2026-02-30\" is no day"]);
    let early = solve_table(dated("2026-03-01 12:00", "600"), ORIGIN).says(&["before --origin"]);
    assert_eq!(early.result(), solve_table(dated("0", "600"), ORIGIN).result());
}

#[test]
fn every_form_shows_clock_times_and_reads_them_back() {
    let desk = Desk::with("jobs.csv", dated("2026-03-02 08:00:30", "2026-03-02 09:00"));
    let flags = format!("--capacity 10 {ORIGIN}");
    desk.run(&format!("solve jobs.csv {flags}"))
        .exits(0)
        .prints(&["2026-03-02 09:30:30", "A (30 min 30 s late)"]);
    for plan in ["plan.csv", "plan.xlsx", "plan.json"] {
        desk.run(&format!("solve jobs.csv {flags} --output {plan}")).exits(0);
        desk.run(&format!("verify jobs.csv {plan} {flags}")).exits(0).prints(&["30.5 min"]);
    }
    assert!(desk.read("plan.csv").contains("A,2,1,1,2026-03-02 08:00:30,2026-03-02 09:30:30"));
    desk.write("plan.json", desk.read("plan.json").replace("08:00:30", "08:10"));
    desk.run(&format!("verify jobs.csv plan.json {flags}")).refuses(&["start_time", "130", "120.5"]);
}
