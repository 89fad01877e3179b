//! What the work orders of Odoo and ERPNext mean, and do not say in their headings.

use crate::read::table::{Header, Mapping, Table};
use crate::read::units::is_among;

fn find(table: &Table, mapping: &Mapping, keys: &str) -> Option<usize> {
    mapping
        .unused(table)
        .into_iter()
        .find(|(_, heading)| is_among(&Header::parse(heading).key, keys))
        .map(|found| found.0)
}

/// In Odoo a work order is one operation of a manufacturing order. Returns whether the table is Odoo's.
pub(super) fn map_odoo(table: &Table, mapping: &mut Mapping, is_open: &dyn Fn(&str) -> bool) -> bool {
    // An export of manufacturing orders lists their work orders under `Work Orders/...`, or by technical names.
    const COLUMNS: [(&str, &str); 5] = [
        (
            "time",
            "expectedduration durationexpected workordersexpectedduration workorderidsdurationexpected operationsexpectedduration",
        ),
        ("job", "manufacturingorder productionid reference"),
        ("operation", "workorder workorders name workordersworkorder workorderidsname operationsworkorder"),
        ("machines", "workordersworkcenter workorderidsworkcenterid operationsworkcenter"),
        ("status", "workordersstatus workorderidsstate operationsstatus"),
    ];
    let keys: Vec<String> = Header::keys(&table.header.cells).collect();
    let has = |list: &str| keys.iter().any(|key| is_among(key, list));
    let has_work_centers = has(COLUMNS[3].1) || has("workcenter workcenterid");
    let is_odoo =
        has(COLUMNS[0].1) && (has("manufacturingorder productionid realduration") || has_work_centers);
    for (field, keys) in COLUMNS.into_iter().filter(|&(field, _)| is_odoo && is_open(field)) {
        let is_operation_alone = field == "operation" && mapping.get("job").is_none();
        if let Some(index) = find(table, mapping, keys).filter(|_| !is_operation_alone) {
            mapping.assign(table, field, index);
        }
    }
    is_odoo
}

/// Both count in minutes, which Odoo shows as `90:00`. Returns the heading of a time that is so understood.
pub(super) fn settle_minutes(mapping: &mut Mapping, is_odoo: bool) -> Option<String> {
    let time = mapping.columns.iter_mut().find(|column| {
        column.field == "time" && column.header.unit.is_empty() && column.unit_slot.is_none()
    })?;
    let is_in_minutes = is_odoo || is_among(&time.header.key, "operationtimeoperations timeoperations");
    is_in_minutes.then(|| {
        (time.header.unit, time.header.has_seconds) = ("min".to_owned(), is_odoo);
        time.heading.clone()
    })
}

/// ERPNext numbers job cards in the order of the route, and lists the newest first.
pub(super) fn order_job_cards(table: &Table, mapping: &mut Mapping) {
    let is_job_card =
        |&index: &usize| table.sample(index).next().is_some_and(|cell| cell.text().starts_with("PO-JOB"));
    if let Some(index) =
        find(table, mapping, "id name").filter(is_job_card).filter(|_| mapping.get("operation").is_some())
    {
        mapping.assign(table, "sequence", index);
    }
}
