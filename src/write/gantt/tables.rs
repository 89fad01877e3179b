//! The page's tables: the late orders, the machines, and the load lists.

use std::io::{self, Write};

use super::legend::family_swatch;
use super::text::Escaped;
use crate::Quantity;
use crate::write::late::{Explainer, late_orders};
use crate::write::usage::usages;
use crate::write::words::{counted, duration};
use crate::write::{Answer, Member, entry, load_list};

/// The load lists mark every late order, however many there are.
const MOST_LATE_LISTED: usize = 2000;
/// More of the planner's own columns would not fit across a printed page.
const MOST_OWN_COLUMNS: usize = 3;

fn open_table(out: &mut dyn Write, headings: &[String]) -> io::Result<()> {
    writeln!(out, "<table>\n<thead><tr>{}</tr></thead>\n<tbody>", headings.concat())
}

fn figure_heading(text: &str) -> String {
    format!("<th>{}</th>", Escaped(text))
}

fn text_heading(text: &str) -> String {
    format!(r#"<th class="text">{}</th>"#, Escaped(text))
}

/// A job's name, which a click finds in the chart.
fn job_link(member: &Member<'_>, copies: u64, remark: &str) -> String {
    let class = if member.lateness.is_some() { "order overdue" } else { "order" };
    let name = entry(member.job, copies);
    format!(
        r#"<span class="{class}" data-job="{}"><span>{}</span>{remark}</span>"#,
        member.index,
        Escaped(&name)
    )
}

fn own_cells<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    cells
        .take(MOST_OWN_COLUMNS)
        .map(|text| format!(r#"<td class="text own">{}</td>"#, Escaped(text)))
        .collect()
}

/// The orders that are left out, and then those that are late, the latest first.
pub(super) fn write_late_orders(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (orders, unscheduled, clock) = (late_orders(answer), &answer.solution.unscheduled, answer.clock());
    if orders.is_empty() && unscheduled.is_empty() {
        let has_due = answer.has(|job| job.due.is_some());
        return if has_due {
            writeln!(out, "<section>\n<h2>No order is late</h2>\n</section>")
        } else {
            Ok(())
        };
    }
    let late = orders.iter().map(|order| order.load.late_copies(&order.member)).sum();
    let left_out = unscheduled.iter().map(|&(_, copies)| copies).sum();
    let title = match (late, left_out) {
        (_, 0) => counted(late, "late order"),
        (0, _) => format!("{} left out", counted(left_out, "order")),
        _ => format!("{} left out, and {late} late", counted(left_out, "order")),
    };
    writeln!(out, "<section class=\"late-orders\">\n<h2>{title}</h2>\n<div class=\"scrolls\">")?;
    let own = answer.own_headings().iter().take(MOST_OWN_COLUMNS).map(|heading| text_heading(heading));
    let ours = ["Late by", "Due", "Done"].map(figure_heading).into_iter().chain([text_heading("Held by")]);
    open_table(out, &[text_heading("Order")].into_iter().chain(own).chain(ours).collect::<Vec<_>>())?;
    for &(index, copies) in unscheduled {
        let (job, own) = (&answer.instance().jobs()[index], own_cells(answer.own_cells_of(index, 0)));
        let (name, due) = (entry(job, copies), job.due.map(|due| clock.point(due)).unwrap_or_default());
        writeln!(
            out,
            r#"<tr><td class="text overdue">{}</td>{own}<td class="overdue">left out</td><td>{due}</td><td></td><td class="rest">the plan has no room for it</td></tr>"#,
            Escaped(&name)
        )?;
    }
    let explainer = Explainer::new(answer);
    for order in orders.iter().take(MOST_LATE_LISTED) {
        let name = job_link(&order.member, order.load.late_copies(&order.member), "");
        let (own, late_by) = (own_cells(answer.own_cells(&order.member)), duration(clock, order.lateness));
        let (due, done) = (clock.point(order.due), clock.point(order.load.batch.last_end()));
        writeln!(
            out,
            r#"<tr><td class="text">{name}</td>{own}<td class="overdue">{late_by}</td><td>{due}</td><td>{done}</td><td class="rest">{}</td></tr>"#,
            Escaped(&explainer.causes(order).join("; "))
        )?;
    }
    writeln!(out, "</tbody>\n</table>\n</div>")?;
    if let Some(more @ 1..) = orders.len().checked_sub(MOST_LATE_LISTED) {
        writeln!(out, "<p class=\"facts\">The load lists mark {more} more, which are less late.</p>")?;
    }
    writeln!(out, "</section>")
}

pub(super) fn write_machines(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let (usages, clock) = (usages(answer), answer.clock());
    let has_setups = usages.iter().any(|usage| usage.setup > Quantity::ZERO);
    writeln!(out, "<section class=\"machines\">\n<h2>Machines</h2>\n<div class=\"scrolls\">")?;
    let mut headings = vec![text_heading("Machine"), figure_heading("Capacity"), figure_heading("Batches")];
    headings.extend(["Full, on average", "Busy, of its open hours"].map(text_heading));
    headings.extend(has_setups.then(|| figure_heading("Setups")));
    headings.extend([figure_heading("Done"), text_heading("")]);
    open_table(out, &headings)?;
    let gauge = |share: Option<f64>| {
        let bar = |percent: f64| {
            format!(
                r#"<span class="gauge"><i style="width:{:.0}%"></i></span>{percent:.0}%"#,
                percent.min(100.0)
            )
        };
        format!(r#"<td class="text">{}</td>"#, share.map(|share| bar(100.0 * share)).unwrap_or_default())
    };
    for (lane, usage) in usages.iter().enumerate() {
        let (name, capacity) =
            (answer.lane_name(lane), answer.size(answer.instance().capacity(answer.machine_of(lane))));
        let setups =
            if has_setups { format!("<td>{}</td>", duration(clock, usage.setup)) } else { String::new() };
        let (gauges, done) = (
            gauge(usage.fill) + &gauge(usage.busy),
            usage.end.map(|end| clock.point(end)).unwrap_or_default(),
        );
        writeln!(
            out,
            r#"<tr><td class="text">{}</td><td>{}</td><td>{}</td>{gauges}{setups}<td>{done}</td><td class="rest"></td></tr>"#,
            Escaped(&name),
            Escaped(&capacity),
            usage.batches
        )?;
    }
    writeln!(out, "</tbody>\n</table>\n</div>\n</section>")
}

/// One table a machine, so that each can be pinned up at its own.
pub(super) fn write_load_lists(out: &mut dyn Write, answer: &Answer<'_>) -> io::Result<()> {
    let mut columns = load_list::columns(answer);
    columns.retain(|column| !["stage", "machine"].contains(&column.heading));
    let heading = |text: &str| {
        let capital = text[..1].to_uppercase() + &text[1..];
        if ["family", "jobs"].contains(&text) { text_heading(&capital) } else { figure_heading(&capital) }
    };
    let headings: Vec<_> = columns.iter().map(|column| column.heading).chain(["jobs"]).map(heading).collect();
    for loads in answer.loads_by_lane().iter().filter(|loads| !loads.is_empty()) {
        let (name, capacity) = (answer.lane_name(loads[0].lane), answer.lane_capacity(loads[0].lane));
        let (name, capacity) = (Escaped(&name), Escaped(&capacity));
        writeln!(out, "<section class=\"loads\">\n<h2>Load list: {name} <small>{capacity}</small></h2>")?;
        open_table(out, &headings)?;
        for load in loads {
            write!(out, r#"<tr id="batch-{}">"#, load.number)?;
            for column in &columns {
                if column.heading == "family" {
                    write!(
                        out,
                        r#"<td class="text"><svg class="chart" width="14" height="14">{}</svg>"#,
                        family_swatch(load.family)
                    )?;
                } else {
                    write!(out, "<td>")?;
                }
                write!(out, "{}</td>", Escaped(&(column.cell)(load, answer)))?;
            }
            let link =
                |member: Member<'_>| job_link(&member, member.copies, &load_list::remark(&member, answer));
            let jobs: Vec<String> = load.members().map(link).collect();
            writeln!(out, r#"<td class="rest">{}</td></tr>"#, jobs.join(", "))?;
        }
        writeln!(out, "</tbody>\n</table>\n</section>")?;
    }
    Ok(())
}
