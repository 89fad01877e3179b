//! The command line from end to end. All of it is one program, since each more would be linked apart.

mod bad_input;
mod charts;
mod commands;
mod damage;
mod dialects;
mod documentation;
mod files;
mod findings;
mod headings;
mod large;
mod limits;
mod mip;
mod plant_results;
mod reports;
mod saved;
mod schedules;
mod shops;
mod stopping;
mod support;
mod times;
mod workbooks;
