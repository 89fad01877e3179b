//! The manual's pages, as far as a test can check them.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

const SHELLS: [&str; 5] = ["sh", "bash", "zsh", "shell", "console"];

#[derive(Default)]
pub(super) struct Page {
    /// From the top of the checkout.
    pub(super) name: String,
    /// The commands of its shell blocks, in order.
    pub(super) commands: Vec<String>,
    /// Code in the running text, and the lines of blocks that name no language.
    pub(super) mentions: Vec<String>,
    pub(super) links: Vec<String>,
    pub(super) anchors: Vec<String>,
    pub(super) has_rust: bool,
}

pub(super) fn in_checkout(name: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

pub(super) fn read(name: &str) -> String {
    fs::read_to_string(in_checkout(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Every Markdown file in the checkout, but for hidden folders and what cargo built.
pub(super) fn all() -> Vec<Page> {
    let (mut pages, mut folders) = (Vec::new(), vec![String::new()]);
    while let Some(folder) = folders.pop() {
        for entry in in_checkout(&folder).read_dir().unwrap().map(Result::unwrap) {
            let own_name = entry.file_name().to_string_lossy().into_owned();
            let name = format!("{folder}{own_name}");
            if entry.file_type().unwrap().is_dir() && own_name != "target" && !own_name.starts_with('.') {
                folders.push(name + "/");
            } else if name.ends_with(".md") {
                pages.push(Page::parse(&name, &read(&name)));
            }
        }
    }
    pages
}

impl Page {
    pub(super) fn parse(name: &str, text: &str) -> Self {
        let mut page = Self { name: name.to_owned(), ..Self::default() };
        let (mut language, mut gathered) = (String::new(), String::new());
        for event in Parser::new_ext(text, Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::Heading { .. } | Tag::CodeBlock(CodeBlockKind::Indented)) => {
                    (language, gathered) = Default::default();
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(label))) => {
                    (language, gathered) = (label.into_string(), String::new());
                }
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Text(text) => gathered += &text,
                Event::Code(code) => {
                    gathered += &code;
                    page.mentions.push(code.into_string());
                }
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&gathered)),
                Event::End(TagEnd::CodeBlock) => match language.as_str() {
                    "" => page.mentions.extend(commands_in(&gathered)),
                    shell if SHELLS.contains(&shell) => page.commands.extend(commands_in(&gathered)),
                    other => page.has_rust |= other.starts_with("rust"),
                },
                _ => {}
            }
        }
        page
    }
}

/// Joins continued lines, and drops comments.
fn commands_in(block: &str) -> Vec<String> {
    let words = |line: &str| {
        line.split_whitespace().take_while(|word| !word.starts_with('#')).collect::<Vec<_>>().join(" ")
    };
    block.replace("\\\n", " ").lines().map(words).filter(|command| !command.is_empty()).collect()
}

/// The name by which a link reaches a heading.
fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

#[test]
fn a_page_gives_up_its_commands_links_and_anchors() {
    let text = "# The `mip` tree, again\n\n[a](b.md#c) `cargo\ndoc`\n\n```sh\n# Why\none \\\n  two # Note\n```\n\n\
                ```\nthree\n```\n\n```text\nfour\n```\n\n```rust\nfive();\n```\n";
    let page = Page::parse("page.md", text);
    assert_eq!(page.commands, ["one two"]);
    assert_eq!(page.mentions, ["mip", "cargo doc", "three"]);
    assert_eq!(page.links, ["b.md#c"]);
    assert_eq!(page.anchors, ["the-mip-tree-again"]);
    assert!(page.has_rust);
}
