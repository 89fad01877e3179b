//! No modules of `models/src` import each other in a circle, at the top or within a folder.
//!
//! It reads paths, not types, so it does not see a call of a method that another module's `impl` defines.

mod graph;
mod source;

#[test]
fn the_models_have_no_import_circle() {
    // Cargo runs a test in its package's folder.
    let modules = source::load(&|file| std::fs::read_to_string(format!("models/src/{file}")).ok());
    let line = |(edge, example): &(String, String)| format!("\n{edge}, since {example}");
    let lines: String = graph::circles(&modules).iter().map(line).collect();
    assert!(lines.is_empty(), "these imports lie on circles:{lines}");
}

fn circles_in(files: &[(&str, &str)]) -> Vec<String> {
    let read = |name: &str| files.iter().find(|file| file.0 == name).map(|file| file.1.to_owned());
    graph::circles(&source::load(&read)).into_iter().map(|circle| circle.0).collect()
}

/// The circles if `a` uses `b`, and `b` has this text.
fn circles_with_b(text: &str) -> Vec<String> {
    circles_in(&[
        ("lib.rs", "mod a; mod b; mod c; pub use a::{A, a as run}; pub use c::C;"),
        ("a/mod.rs", "mod inner; pub use inner::A; use crate::b::B; pub fn a() {}"),
        ("a/inner.rs", "pub struct A;"),
        ("b.rs", text),
        ("c.rs", "use other::other; pub struct C(crate::A);"),
    ])
}

#[test]
fn a_circle_is_found_however_the_import_is_written() {
    for text in [
        "use crate::a::A;",
        "use crate::A;",
        "use crate::run;",
        "use super::{a::{self as first}, b};",
        "use crate::a::*;",
        "fn f() { println!(\"{}\", crate::a::a()); }",
        "fn f() -> impl Sized + use<> { use crate::A as Other; }",
        "pub(crate) struct B(pub super::A);",
        "pub struct B(pub (crate::A, u8));",
        "mod inline { use super::super::A; }",
        "#[cfg(not(test))] use crate::A;",
        "#[cfg(test)] mod tests; use crate::A;",
        "struct B { #[cfg(test)] x: u8, y: crate::A }",
    ] {
        assert_eq!(circles_with_b(text), ["a -> b", "b -> a"], "{text}");
    }
    assert_eq!(circles_with_b("use crate::C;"), ["a -> b", "b -> c", "c -> a"]);
}

#[test]
fn tests_comments_and_variables_make_no_circle() {
    for text in [
        "#[cfg(test)] mod tests { use crate::A; }",
        "#[cfg(test)] use crate::{A, C};",
        "#[cfg(test)] #[inline] pub fn f<X, Y>() -> Result<X, crate::A> { crate::run() }",
        "struct B { #[cfg(test)] x: crate::A, y: u8 }",
        "/// [`crate::A`]\nconst TEXT: &str = \"use crate::A;\"; // crate::A",
        "pub(in crate::a) fn f(a: u8) -> u8 { a }",
    ] {
        assert_eq!(circles_with_b(text), [""; 0], "{text}");
    }
}

#[test]
fn a_folder_has_circles_among_its_children_and_through_its_own_file() {
    let circles = |[folder, x, y]: [&str; 3]| {
        let folder = format!("mod x; mod y; pub(crate) use x::X; pub struct Own; {folder}");
        circles_in(&[("lib.rs", "mod f;"), ("f/mod.rs", &folder), ("f/x.rs", x), ("f/y.rs", y)])
    };
    assert_eq!(circles(["", "use super::y::Y;", "use super::X;"]), ["f::x -> f::y", "f::y -> f::x"]);
    assert_eq!(circles(["fn f() { y::g() }", "", "use super::Own;"]), ["f -> f::y", "f::y -> f"]);
    assert_eq!(circles(["fn f(_: X) {}", "use super::Own;", ""]), ["f -> f::x", "f::x -> f"]);
    assert_eq!(circles(["fn f() { y::g() }", "", "use super::X;"]), [""; 0]);
    assert_eq!(circles(["", "use super::Own;", ""]), [""; 0]);
}
