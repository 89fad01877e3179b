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
