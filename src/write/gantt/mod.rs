//! The schedule as a picture: a chart alone in SVG, or a page around it in HTML.

mod axis;
mod chart;
mod closures;
mod history;
mod layout;
mod legend;
mod page;
mod paint;
mod plot;
mod tables;
mod text;

pub(crate) use chart::write_chart;
pub(crate) use page::write_page;
