//! What the charts hold. tests/browser.py tries the page in a browser.

use crate::support::{Desk, assert_holds};

fn charts(table: &str, flags: &str) -> [String; 2] {
    let desk = Desk::with("a&b.csv", table);
    ["plan.svg", "plan.html"].map(|name| {
        desk.run(&format!("solve a&b.csv --capacity 10 {flags} --gantt {name}")).exits(0);
        desk.read(name)
    })
}

#[test]
fn a_chart_shows_lanes_families_fill_setups_and_late_jobs() {
    let table = "job,family,time,size,setup,due\nA,steel,4,5,2,3\nB,brass,3,8,0,9\n";
    for chart in charts(table, "--machines 2 --origin 2026-03-02 --time-unit h") {
        assert_holds(
            &chart,
            &["Machine 1", "Machine 2", ">steel<", ">brass<", ">50%<", ">80%<", "Mon 2 Mar", "A (3 h late)"],
        );
        // One of each is in the legend.
        assert_eq!(
            (chart.matches("class=\"setup\"/>").count(), chart.matches("class=\"late\"").count()),
            (2, 2)
        );
    }
}

#[test]
fn names_stay_text_and_the_page_needs_nothing_else() {
    let [chart, page] = charts("job,family,time\n\"<script>\"\"'&\x01\",</style><img src=x>,1\n", "");
    for text in [&chart, &page] {
        assert_holds(text, &["&lt;script&gt;&quot;&#39;&amp;\\u{1}", "a&amp;b.csv"]);
        assert!(
            !text.contains("<img")
                && !text.contains('\x01')
                && !text.contains("href")
                && !text.contains("https:")
        );
    }
    assert_eq!((chart.matches("<script").count(), page.matches("<script").count()), (0, 1));
    assert_holds(&page, &["Load list", "Progress of the search"]);
}

#[test]
fn a_million_runs_are_drawn_as_one() {
    for chart in charts("time,size,count\n3,5,2000000\n", "") {
        assert!(chart.contains("1 (1000000 runs)") && chart.len() < 30_000);
    }
}

fn plant_chart(shop: &str) -> String {
    let desk = Desk::with("shop.json", shop);
    desk.run("solve shop.json --time-limit 0.5 --gantt plan.html").exits(0);
    desk.read("plan.html")
}

/// The left edge and the width of the plot's first rectangle of a class, in per cent.
fn extent(page: &str, class: &str) -> [f64; 2] {
    let before = page.split(&format!(" class=\"{class}\"")).next().unwrap();
    let rectangle = before.rsplit("<rect").next().unwrap();
    [" x=\"", " width=\""]
        .map(|key| rectangle.split(key).nth(1).unwrap().split('%').next().unwrap().parse().unwrap())
}

#[test]
fn a_chart_shows_closed_hours_down_time_pauses_now_and_fixed_batches() {
    // The setup works from 6 to 8 and from 10 to 11. The batch works until 14, and from 16 to 18.
    let page = plant_chart(
        r#"{"capacity": 1, "now": 6, "fixed": [{"machine": "line", "start": 0, "jobs": ["A"]}],
            "machines": [{"machine": "line", "hours": [[0, 8]], "period": 10, "overrun": "pause", "down": [[14, 16]]},
                         {"machine": "idle"}],
            "jobs": [{"job": "A", "family": "a", "time": 5}, {"job": "C", "family": "c", "time": 14, "machines": ["idle"]},
                     {"job": "B", "family": "b", "time": 5, "setup": 3, "machines": ["line"]}]}"#,
    );
    assert_eq!(extent(&page, "frame fixed"), [0.0, 25.0]);
    assert_eq!(extent(&page, "setup"), [30.0, 25.0]);
    assert_eq!(extent(&page, "down"), [70.0, 10.0]);
    assert_holds(
        &page,
        &[
            r#"<path d="M400000 0V1H500000V0zM900000 0V1H1000000V0z"/>"#,
            r#"<g class="now"><line x1="30.00000%""#,
            "11 to 18, works for 5, pauses for 2",
            ">closed</li>",
        ],
    );
    assert!(page.find("closed pauses") > page.rfind("class=\"batch\""), "pauses lie over the batches");
}

#[test]
fn a_billion_windows_are_drawn_as_one_shade() {
    let page = plant_chart(
        r#"{"capacity": 1, "machines": [{"machine": "line", "hours": [[0, 1]], "period": 2, "overrun": "pause"}],
            "jobs": [{"time": 1000000000}]}"#,
    );
    assert_holds(&page, &[r#"<path d="M0 0V1H1000000V0z" opacity="0.5"/>"#]);
    assert!(page.len() < 40_000);
}

#[test]
fn each_machine_of_each_stage_has_a_lane() {
    for chart in charts("job,time_1,time_2\nA,1,2\nB,2,1\n", "--machines 2 --time-limit 0.5") {
        assert_holds(
            &chart,
            &["Stage 1, machine 1", "Stage 1, machine 2", "Stage 2, machine 1", "Stage 2, machine 2"],
        );
    }
}

#[test]
fn families_differ_by_more_than_colour() {
    let [chart, _] = charts("family,time\na,1\nb,1\nc,1\nd,1\ne,1\n", "");
    let steps = chart
        .split("id=\"paint-")
        .skip(1)
        .filter_map(|rest| rest.split_once(' ')?.1.split(" gradient").next());
    assert_eq!(steps.collect::<std::collections::BTreeSet<_>>().len(), 5, "the stripes differ");
    assert_eq!(chart.matches("fill=\"url(#paint-4)\"").count(), 2, "a batch, and its key in the legend");
}
