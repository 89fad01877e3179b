//! The library's readers and writers, and serde.

use std::fs;
use std::time::Duration;

use ovenbird::files::{self, ErrorKind, Format, Input, Message, Options, ResultRecord, Solved, Source};
use ovenbird::{
    Changeover, FixedBatch, Instance, Job, Machine, Objective, Operation, Overrun, Settings, SetupRule,
};
use serde_json::json;

const JOBS: &str = "job,time,size,colour\ngears,5,6,red\nshafts,4,5,blue\npins,3,4,red\nbolts,2,5,red\n";

fn options() -> Options {
    let mut options = Options::default();
    options.capacity = Some("10".into());
    options
}

fn solved(input: &Input) -> Solved {
    let mut settings = Settings::default();
    (settings.threads, settings.time_limit) = (1, Some(Duration::from_secs(20)));
    input.solve(&settings).unwrap()
}

fn written(solved: &Solved, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(solved.write(format, &mut bytes).unwrap(), Vec::<String>::new());
    bytes
}

/// The instance as serde writes it, on which serde's reader and that of files must agree.
fn through_both_readers(text: &str) -> serde_json::Value {
    let input = files::read(Source::bytes("instance", text), &Options::default()).unwrap();
    let instance: Instance = serde_json::from_str(text).unwrap();
    assert_eq!((instance.jobs(), instance.fixed()), (input.instance().jobs(), input.instance().fixed()));
    assert_eq!(json!(instance), json!(input.instance()));
    json!(instance)
}

#[test]
fn each_plan_that_is_written_verifies() {
    let input = files::read(Source::bytes("jobs.csv", JOBS), &options()).unwrap();
    assert!(
        matches!(input.messages(), [only] if only.to_string().contains("colour")),
        "{:?}",
        input.messages()
    );
    let solved = solved(&input);
    for format in [Format::Csv, Format::Json, Format::Xlsx] {
        let found = input.verify(Source::bytes("plan", written(&solved, format))).unwrap();
        assert_eq!((found.violations, found.messages, found.value.to_f64()), (vec![], vec![], 9.0));
    }
    for (format, start) in [(Format::Svg, "<svg"), (Format::Html, "<!DOCTYPE"), (Format::Text, "Time until")]
    {
        let text = String::from_utf8(written(&solved, format)).unwrap();
        assert!(text.starts_with(start) && text.contains("gears"), "{text}");
    }
}

#[test]
fn an_error_has_the_programs_message_and_the_warnings_before_it() {
    let error =
        files::read(Source::bytes("jobs.csv", JOBS.replace(",4,5,", ",soon,5,")), &options()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().starts_with("jobs.csv, row 3, column \"time\": \"soon\""), "{error}");
    assert!(
        matches!(error.messages(), [Message::Warning(text) | Message::Note(text)] if text.contains("colour"))
    );

    let mut options = options();
    options.time_unit = Some("weeks".into());
    let error = files::read("examples/meters.csv", &options).unwrap_err();
    assert_eq!(error.to_string(), "invalid value 'weeks' for '--time-unit <UNIT>': give s, min, h or d");
}

#[test]
fn a_start_fixes_what_has_begun_in_its_own_input_alone() {
    let mut options = options();
    options.now = Some("1".into());
    let original = files::read(Source::bytes("jobs", JOBS), &options).unwrap();
    let mut input = original.clone();
    let start = input.read_start(Source::bytes("plan", "job,start\nbolts,0\nnuts,7\n")).unwrap();
    assert_eq!(start.batches[0].jobs, [(3, 1)]);
    assert!(input.messages().last().unwrap().to_string().contains("nuts"));
    assert_eq!((original.instance().fixed().len(), input.instance().fixed().len()), (0, 1));
}

#[test]
fn broken_rules_name_clock_times_if_there_is_an_origin() {
    let mut options = options();
    (options.origin, options.time_unit) = (Some("2026-03-02 06:00".into()), Some("h".into()));
    options.now = Some("2".into());
    let mut input = files::read(Source::bytes("jobs", "job,time,release\nA,2,3\nB,2,9\n"), &options).unwrap();
    let plan = Source::bytes("plan", "job,start\nA,1\nB,4\n");
    let [begun, later] = [("07", "A", "09"), ("10", "B", "15")].map(|(start, job, release)| {
        format!(
            "the batch that starts at 2026-03-02 {start}:00 on machine 1 holds job {job}, which is released at \
             2026-03-02 {release}:00"
        )
    });
    assert_eq!(input.verify(plan.clone()).unwrap().violations, [format!("plan, row 3: {later}")]);
    let mut settings = Settings::default();
    settings.start = Some(input.read_start(plan).unwrap());
    assert_eq!(
        input.solve(&settings).unwrap().solution().warnings,
        [
            format!("the earlier schedule was repaired, since {later}"),
            format!("{begun}; that cannot be changed now")
        ]
    );
}

#[test]
fn saving_goes_by_the_extension_and_spares_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("jobs.csv"), JOBS).unwrap();
    let solved = solved(&files::read(path("jobs.csv"), &options()).unwrap());
    solved.save(path("plan.CSV")).unwrap();
    assert_eq!(fs::read(path("plan.CSV")).unwrap(), written(&solved, Format::Csv));
    for (name, cause) in
        [("jobs.csv", "it is an input"), ("plan.pdf", "must end in"), ("no/plan.csv", "folder")]
    {
        assert!(solved.save(path(name)).unwrap_err().to_string().contains(cause));
    }
    assert_eq!(fs::read_to_string(path("jobs.csv")).unwrap(), JOBS);
    assert_eq!(solved.write(Format::Csv, &mut [0_u8; 8][..]).unwrap_err().kind(), ErrorKind::Output);
}

#[test]
fn a_result_goes_through_serde_as_the_program_writes_it() {
    let jobs = [Job::new("gears", 0.000_001).count(5).due(-0.5), Job::new("pins", 2.25).weight(1.5).due(1)];
    let solved = solved(&Instance::builder().capacity(2).jobs(jobs).build().unwrap().into());
    let printed: serde_json::Value = serde_json::from_slice(&written(&solved, Format::Json)).unwrap();
    assert_eq!(json!(solved), printed);
    assert_eq!(serde_json::from_value::<ResultRecord>(printed).unwrap(), solved.record().unwrap());
    for version in 1..=2 {
        let text = fs::read_to_string(format!("tests/cli/saved/{version}/schedule.json")).unwrap();
        assert_eq!(serde_json::from_str::<ResultRecord>(&text).unwrap().version, version);
    }
}

#[test]
fn serde_reads_what_a_file_may_say() {
    for path in
        ["examples/burn-in.json", "tests/cli/saved/1/instance.json", "tests/cli/saved/2/instance.json"]
    {
        through_both_readers(&fs::read_to_string(path).unwrap());
    }
    let text =
        r#"{"capacity": 4, "machines": 2, "jobs": [{"job": 7, "time": 0.1, "due": "123456789012.000001"}]}"#;
    let job = json!({"job": "7", "time": 0.1, "size": 1, "due": "123456789012.000001"});
    assert_eq!(through_both_readers(text)["jobs"], json!([job]));
    through_both_readers(
        r#"{"capacity": 2, "flow": "permutation", "jobs": [{"times": [1, 2], "family": null}]}"#,
    );
}

#[test]
fn serde_refuses_what_it_cannot_warn_of_or_build() {
    for (job, more, cause) in [
        (json!({"time": 1, "colour": "red"}), json!({}), "unknown field `colour`"),
        (json!({"time": 1, "size": 3}), json!({}), "size"),
        (json!({"time": 1, "times": [1, 2]}), json!({}), "both"),
        (json!({"time": 1e13}), json!({}), "too large"),
        (json!({"time": 1}), json!({"version": 3}), "version 3"),
        (json!({"time": 1}), json!({"machines": 4_000_000_000_u64}), "100000"),
        (json!({"time": 1}), json!({"objective": "speed"}), "choose from makespan"),
    ] {
        let mut instance = more;
        (instance["capacity"], instance["jobs"]) = (json!(2), json!([job]));
        let error = serde_json::from_value::<Instance>(instance).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn every_rule_of_a_plant_is_written_and_read_back() {
    let pit = Machine::new("pit")
        .initial("a")
        .hours([(6, 22)])
        .period(24)
        .overrun(Overrun::Unattended)
        .down([(48, 60)]);
    let route = [
        Operation::by_machine([("pit", 5), ("box", 4)]).family("a").max_time(6),
        Operation::new(3).family("b").size(2).setup(1).machines(["pit"]).wait(1).max_wait(4),
    ];
    let instance = Instance::builder()
        .capacity(9)
        .objective_terms([(Objective::LateJobs, 100.0), (Objective::MachineTime, 0.5)])
        .setup_rule(SetupRule::EveryBatch)
        .now(4)
        .machines([pit, Machine::new("box")])
        .changeovers([Changeover::new("a", "b", 2).cost(30), Changeover::forbidden("b", "a").machine("box")])
        .fixed([FixedBatch::new("box", 1, ["J"]).end(5).operations([0])])
        .jobs([Job::routed("J", route).due(30), Job::by_machine("K", [("box", 2)]).max_time(3).after(["J"])]);
    let expected = json!({
        "version": 2, "objective": {"late-jobs": 100, "machine-time": 0.5}, "setup_rule": "every-batch", "now": 4,
        "machines": [
            {"machine": "pit", "capacity": 9, "initial": "a", "hours": [[6, 22]], "period": 24,
             "overrun": "unattended", "down": [[48, 60]]},
            {"machine": "box", "capacity": 9}],
        "changeovers": [
            {"from": "a", "to": "b", "time": 2, "cost": 30},
            {"machine": "box", "from": "b", "to": "a", "forbidden": true}],
        "fixed": [{"machine": "box", "start": 1, "end": 5, "jobs": ["J"], "operations": [1]}],
        "jobs": [
            {"job": "J", "size": 1, "due": 30, "operations": [
                {"family": "a", "time": {"pit": 5, "box": 4}, "max_time": 6},
                {"family": "b", "time": 3, "size": 2, "setup": 1, "machines": ["pit"], "wait": 1, "max_wait": 4}]},
            {"job": "K", "time": {"box": 2}, "max_time": 3, "size": 1, "after": ["J"]}]});
    assert_eq!(json!(instance.build().unwrap()), expected);
    assert_eq!(through_both_readers(&expected.to_string()), expected);
}
