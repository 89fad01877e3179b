//! Units of time and size, wherever a table puts them.

use crate::support::{Desk, solve_table};

#[test]
fn sizes_come_to_one_unit() {
    let desk = Desk::with("machines.csv", "machine,Capacity (kg)\nF,1000\n");
    for jobs in [
        "time,Weight (t)\n1,0.6\n1,0.4\n1,0.5\n",
        "time,Mass\n1,600 kg\n1,0.4 t\n1,500000 g\n",
        "time,Weight,Unit\n1,0.6,TO\n1,400,KG\n1,1102,LB\n",
        "time,Weight\n1,600\n1,400\n1,500\n",
    ] {
        desk.write("jobs.csv", jobs);
        for shop in ["--machines machines.csv", "--capacity 1000kg"] {
            assert_eq!(desk.solve(&format!("jobs.csv {shop}")).result()["value"], 2, "{jobs} {shop}");
        }
    }
    for (jobs, expected) in [
        ("time,Volume (l)\n1,5\n", "cannot be converted to l"),
        ("time,Weight (tons)\n1,0.5\n", "cannot be converted to tons"),
        ("time,Weight (t)\n1,2.4\n", "size 2.4, which is larger"),
        ("time,size\n1,5 kg\n1,1 t\n1,7\n", "row 4, column \"size\": \"7\" has no unit"),
    ] {
        desk.write("jobs.csv", jobs);
        desk.solve("jobs.csv --machines machines.csv").refuses(&[expected]);
    }
    desk.write("jobs.csv", "time,Size (pallets)\n1,5\n");
    desk.solve("jobs.csv --machines machines.csv").exits(0).says(&["warning", "\"pallets\""]);
}

#[test]
fn per_cents_suit_any_capacity() {
    let desk = Desk::with("jobs.csv", "time,size\n1,40%\n1,60 %\n1,50%\n");
    for flags in ["", "--capacity 100", "--capacity 1", "--capacity 100%"] {
        assert_eq!(desk.solve(&format!("jobs.csv {flags}")).result()["value"], 2, "{flags}");
    }
}

#[test]
fn units_of_time_stand_beside_or_above_their_numbers() {
    for jobs in [
        "job,family,Setup (min),Duration,Unit\nA,x,30,1.5,H\nB,y,0,45,MIN\n",
        "job,family,Setup,Setup unit,Run time,Time unit\nA,x,0.5,h,90,min\nB,y,0,h,0.75,Std\n",
        "job,family,Setup,Duration,UoM\nA,x,0.5,1.5,h\nB,y,0,45,min\n",
        "job,family,Setup (h),Duration,in\nA,x,0.5,1.5,h\nB,y,0,45,min\n",
        "job,family,Hours,\n,,Setup,Duration\nA,x,0.5,1.5\nB,y,0,0.75\n",
        "job,family,Setup (h),Duration (hours)\n,,h,h\nA,x,0.5,1.5\nB,y,0,0.75\n",
        ",,Time (h),\njob,family,Setup,Run\nA,x,0.5,1.5\nB,y,0,0.75\n",
    ] {
        assert_eq!(solve_table(jobs, "--time-unit min").result()["value"], 165, "{jobs}");
    }
}

#[test]
fn times_may_be_per_piece() {
    for jobs in [
        "job,Qty,Cycle time (s/pc)\nA,9,20\n",
        "job,size,Quantity,Time per piece (min)\nA,1,6,0.5\n",
        "job,Qty,Time (min/100 pcs)\nA,10,30\n",
        "job,Qty,Time,Unit\nA,2,1.5,min/pc\n",
    ] {
        assert_eq!(solve_table(jobs, "--time-unit min").result()["value"], 3, "{jobs}");
    }
    solve_table("job,Time (min/pc)\nA,2\n", "").refuses(&["row 2", "--column pieces="]);
    assert_eq!(solve_table("job,Time (min/pc),N\nA,2,4\n", "--column pieces=N").result()["value"], 8);
}

#[test]
fn an_unknown_unit_is_never_dropped_in_silence() {
    solve_table("time (h),due (working days)\n1,2\n", "")
        .refuses(&["\"working days\"", "converted to hours"]);
    solve_table("time (h),setup (pcs/h)\n1,2\n", "").refuses(&["\"pcs/h\""]);
    solve_table("time,Unit\n1,h\n2,shift\n", "").refuses(&["row 3", "\"shift\""]);
    solve_table("time (ticks)\n1\n", "").exits(0).says(&["warning", "\"ticks\" is not known"]);
    assert_eq!(solve_table("time (weeks),due (weeks)\n3,1\n", "").says(&["\"weeks\""]).result()["value"], 2);
}
