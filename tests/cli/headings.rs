//! Which column is which.

use crate::support::{CLEAN, Desk, assert_as_clean, solve_table};

fn headed(header: &str) -> String {
    CLEAN.replace("job,family,time,size,weight", header)
}

#[test]
fn case_spaces_units_and_synonyms() {
    for header in [
        "JOB,Family, Time ,SIZE,Weight",
        "Job ID,Product Family,Processing Time (min),Size [m3],Importance",
        "Order,Recipe,Duration,Volume,Priority",
        "Lot No.,recipeName,cycle_time_h,Quantity,prio",
    ] {
        assert_as_clean(solve_table(headed(header), "").says(&["the columns are job = ", "size = "]));
    }
    let result = solve_table("Lot,Hours,Ready,Deadline\nA,2,1,1\n", "").result();
    assert_eq!((&result["objective"], &result["value"]), (&"max-lateness".into(), &2.into()));
}

#[test]
fn the_column_flag_settles_the_rest() {
    let table = headed("job,family,Bake,Pallets,weight");
    solve_table(&table, "").refuses(&["row 1", "no `time` column", "\"Bake\"", "--column time="]);
    solve_table(&table, "--column time=Bake").exits(0).says(&["not used: \"Pallets\""]);
    assert_as_clean(solve_table(&table, "--column time=bake --column size=Pallets"));
    assert_as_clean(solve_table(&table, "--column time=3 --column size=4"));
    solve_table(&table, "--column time=Baking").refuses(&["\"Baking\" names no column"]);
    solve_table(&table, "--column colour=Bake").refuses(&["the fields are job,"]);
    assert_eq!(solve_table(CLEAN, "--column weight=").result()["objective"], "makespan");
}

#[test]
fn two_columns_for_one_field_are_refused() {
    let table = "order,lot,time\nA,L1,1\n";
    solve_table(table, "").refuses(&["\"order\", \"lot\"", "--column job="]);
    solve_table(table, "--column job=lot").exits(0).prints(&["L1"]).says(&["not used: \"order\""]);
    solve_table("time,time\n1,2\n", "").refuses(&["could each be `time`"]);
    assert_eq!(
        solve_table("time,duration\n1,2\n", "").says(&["not used: \"duration\""]).result()["value"],
        1
    );
}

#[test]
fn a_heading_with_two_meanings_names_the_flag() {
    let alone = "job,time,Quantity\nA,2,8\nB,2,8\nC,2,8\nD,2,6\n";
    assert_eq!(solve_table(alone, "").says(&["--column count=\"Quantity\""]).result()["value"], 8);
    assert_eq!(solve_table(alone, "--column count=Quantity").result()["value"], 6);
    assert_eq!(solve_table("time,size,qty\n2,5,8\n", "").says(&["`count`", "--column"]).result()["value"], 8);
    let by_mass =
        solve_table("time,Weight (kg)\n2,6\n2,6\n", "").says(&["size", "--column weight="]).result();
    assert_eq!((&by_mass["objective"], &by_mass["value"]), (&"makespan".into(), &4.into()));
    solve_table("time,size,Weight (kg)\n2,1,6\n", "").refuses(&["--column size=", "--column weight="]);
    solve_table("time,priority\n2,1\n", "").exits(0).says(&["a larger number counts for more"]);
}

#[test]
fn stages_are_numbered_columns() {
    let clean = solve_table("job,time_1,time_2,size\nA,1,5,6\nB,4,2,6\n", "").result();
    assert_eq!((&clean["problem"], &clean["value"]), (&"flow-shop".into(), &8.into()));
    assert_eq!(solve_table("job,Stage 2 (h),Duration 1 (h),size\nA,5,1,6\nB,2,4,6\n", "").result(), clean);
    let named = "job,Wash,Dry,size\nA,1,5,6\nB,4,2,6\n";
    assert_eq!(solve_table(named, "--column time_1=Wash --column time_2=Dry").result(), clean);
    solve_table("time_1,time_3\n1,2\n", "").refuses(&["`time_2`"]);
    solve_table("time,time_1\n1,2\n", "").refuses(&["--column time="]);
}

#[test]
fn nothing_is_dropped_in_silence() {
    solve_table("job,time,,size\nA,1,x,2\n", "").exits(0).says(&["row 2, column 3", "\"x\" is not used"]);
    solve_table("job,time,size\nA,1,\nB,2\n", "").exits(0).says(&[
        "row 2",
        "\"size\"",
        "1 more",
        "counts as 1",
    ]);
    solve_table("family,time\nSteel,1\nsteel.,1\n", "")
        .exits(0)
        .says(&["\"Steel\" and \"steel.\"", "share no batch"]);
    solve_table("time,Due date\n1,46085\n", "").exits(0).says(&["if it stands for a date"]);
    solve_table("time,due\n1,2\n", "--objective makespan").exits(0).says(&["`due` has no effect"]);
    solve_table("time\n1.0000004\n", "")
        .exits(0)
        .says(&["\"1.0000004\" is read as 1:", "six decimal places"]);
}

#[test]
fn setups_without_sizes_need_no_capacity() {
    let desk = Desk::with("jobs.csv", "family,time,setup,due\nA,2,1,3\nA,2,1,4\n");
    let result = desk.solve("jobs.csv").says(&["the capacity is 1"]).result();
    assert_eq!((&result["problem"], &result["value"]), (&"family-setups".into(), &1.into()));
    desk.run("solve jobs.csv --quiet").exits(0).prints(&["the capacity is 1"]);
}
