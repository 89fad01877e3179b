//! Columns that can mean two things, and the work orders that ERP systems export.

use crate::support::{Desk, solve_table};

const ORIGIN: &str = "--origin \"2026-03-02 06:00\"";

#[test]
fn a_duration_comes_before_a_time_of_day() {
    let table = "job,Date,Time,Duration (min)\nA,2026-03-03,14:00,30\n";
    assert_eq!(solve_table(table, "").says(&["--column time=\"Time\""]).result()["value"], 30);
    solve_table("job,Date,Time\nA,2026-03-03,14:00\n", "").exits(0).says(&["if it is a time of day"]);
}

#[test]
fn a_mass_comes_before_a_priority() {
    let heavy = Desk::with("jobs.csv", "time,Weight\n2,800\n2,700\n").solve("jobs.csv --capacity 1000");
    assert_eq!(heavy.says(&["--column weight="]).result()["value"], 4);
    let both = solve_table("job,time,Weight,Priority\nA,1,6,1\nB,1,6,5\n", "").result();
    assert_eq!((&both["objective"], &both["value"]), (&"weighted-completion".into(), &7.into()));
    assert_eq!(solve_table("time,weight\n1,6\n1,6\n", "").says(&["--column size="]).result()["value"], 12);
}

#[test]
fn priorities_may_be_words_and_due_dates_missing() {
    let words = solve_table("time,size,priority\n1,9,Low\n1,9,1 - URGENT\n1,9,normal\n", "");
    assert_eq!(words.says(&["\"Low\" is read as 1"]).result()["value"], 8 + 2 * 2 + 3);
    solve_table("time,priority\n1,whenever\n", "").refuses(&["row 2", "\"whenever\""]);
    for none in ["", "-", "00.00.0000", "TBD"] {
        assert_eq!(
            solve_table(format!("time,size,due\n2,9,{none}\n3,9,4\n"), "").result()["value"],
            -1,
            "{none}"
        );
    }
}

#[test]
fn a_due_date_takes_its_time_from_the_flag_or_the_next_column() {
    let table = "time (h),due\n8,2026-03-02\n";
    assert_eq!(solve_table(table, ORIGIN).says(&["--due-time"]).result()["value"], 14);
    assert_eq!(solve_table(table, &format!("{ORIGIN} --due-time 17:00")).result()["value"], -3);
    assert_eq!(
        solve_table("Duration (h),Due date,Due time\n8,2026-03-02,15:00\n", ORIGIN).result()["value"],
        -1
    );
}

#[test]
fn odoo_work_orders() {
    for table in [
        "Work Order,Manufacturing Order,Work Center,Quantity,Expected Duration,Status\n\
         Wash,MO/1,Line,4,30.0,Finished\nCure,MO/1,Oven,4,90.0,Ready\nCure,MO/2,Oven,5,90.0,To Do\n",
        "Reference,Quantity To Produce,Work Orders/Work Order,Work Orders/Work Center,Work Orders/Expected Duration,Work Orders/Status\n\
         MO/1,4,Wash,Line,30:00,done\n,,Cure,Oven,90:00,ready\nMO/2,5,Cure,Oven,90:00,ready\n",
        "name,production_id,workcenter_id,qty_production,duration_expected,state\n\
         Wash,MO/1,Line,4,30,done\nCure,MO/1,Oven,4,90,ready\nCure,MO/2,Oven,5,90,pending\n",
    ] {
        let ran = solve_table(table, "--time-unit h").says(&["row 2", "finished", "--skip-finished"]);
        assert_eq!(ran.prints(&["MO/2"]).result()["value"], 2, "{table}");
        assert_eq!(solve_table(table, "--skip-finished").result()["value"], 90, "{table}");
    }
}

#[test]
fn erpnext_job_cards_and_work_orders() {
    for table in [
        "ID,Work Order,Operation,Workstation,Qty To Manufacture,Expected Time Required (In Mins),Status\n\
         PO-JOB00002,WO-1,Temper,F2,3,90,Open\nPO-JOB00001,WO-1,Harden,F1,3,120,Open\n",
        "ID,Qty To Manufacture,ID (Operations),Operation (Operations),Workstation (Operations),Operation Time (Operations)\n\
         WO-1,3,a1,Harden,F1,120\n,,b2,Temper,F2,90\n",
    ] {
        let result = solve_table(table, "--time-unit h").result();
        assert_eq!(
            (&result["value"], &result["batches"][0]["machine"]),
            (&3.5.into(), &"F1".into()),
            "{table}"
        );
    }
}

#[test]
fn sap_lists_of_operations() {
    for table in [
        "02.03.2026   Operations   1\n-----\n|Order|Oper.|Work ctr|Operation quantity|Unit|Processing time|Unit|System status|\n-----\n\
         |1001 |0020 |OFEN |  4,000|PC |  90,000|MIN|REL     |\n|1001 |0010 |WASH |  4,000|PC |   0,500|H  |CNF REL |\n-----\n",
        "Auftrag;Vorgang;Arbeitsplatz;Vorgangsmenge;ME;Bearbeitungszeit;Einheit;Systemstatus\n\
         1001;0010;WASH;4;ST;0,5;STD;RÜCK FREI\n1001;0020;OFEN;4;ST;90;MIN;FREI\n",
    ] {
        let result = solve_table(table, "").says(&["as finished"]).result();
        assert_eq!(
            (&result["value"], &result["batches"][0]["machine"]),
            (&120.into(), &"WASH".into()),
            "{table}"
        );
    }
}

#[test]
fn own_columns_are_never_taken_for_a_plans() {
    let desk = Desk::with("jobs.csv", "job,time,Locked,Finish,Begin\nA,1,maybe,matt,soon\n");
    for plan in ["plan.csv", "plan.xlsx"] {
        desk.run(&format!("solve jobs.csv --capacity 1 --output {plan}")).exits(0);
        desk.run(&format!("verify jobs.csv {plan} --capacity 1")).exits(0);
    }
}

#[test]
fn a_list_in_a_cell_is_not_the_delimiter() {
    let desk =
        Desk::with("jobs.csv", "time\n2\n2\n").and("lines.csv", "line,makes\nL1,a|b|c|d\nL2,a|b|c|d\n");
    assert_eq!(desk.solve("jobs.csv --capacity 1 --machines lines.csv").result()["value"], 2);
}
