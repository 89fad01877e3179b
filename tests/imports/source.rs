//! What each module of a crate imports and mentions, apart from its test code.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The segments of a path. That of a module starts below the crate's root.
pub(crate) type Path = Vec<String>;
pub(crate) type Modules = BTreeMap<Path, Module>;

/// The words that begin an item or a statement, which a comma does not end.
const ITEM_KEYWORDS: [&str; 9] = ["fn", "impl", "struct", "enum", "trait", "type", "const", "static", "let"];

#[derive(Default)]
pub(crate) struct Module {
    pub(crate) imports: Vec<Import>,
    /// Every path in the code outside `use`, down to single names.
    pub(crate) mentions: Vec<Path>,
}

pub(crate) struct Import {
    pub(crate) name: String,
    pub(crate) path: Path,
    pub(crate) is_public: bool,
}

/// Reads a crate, given the text of a file by its name from the folder of `lib.rs`.
pub(crate) fn load(read: &dyn Fn(&str) -> Option<String>) -> Modules {
    let mut loader = Loader { read, modules: Modules::new() };
    loader.load_file(&[]);
    loader.modules
}

struct Loader<'a> {
    read: &'a dyn Fn(&str) -> Option<String>,
    modules: Modules,
}

impl Loader<'_> {
    fn load_file(&mut self, module: &[String]) {
        let stem = if module.is_empty() { "lib".to_owned() } else { module.join("/") };
        let text = (self.read)(&format!("{stem}.rs")).or_else(|| (self.read)(&format!("{stem}/mod.rs")));
        let text = text.unwrap_or_else(|| panic!("the module {stem} has no file"));
        self.scan(module, text.parse().unwrap_or_else(|error| panic!("{stem}: {error}")));
    }

    fn module(&mut self, module: &[String]) -> &mut Module {
        self.modules.entry(module.to_vec()).or_default()
    }

    fn scan(&mut self, module: &[String], stream: TokenStream) {
        use TokenTree::{Group, Ident, Punct};
        self.module(module);
        let tokens = Vec::from_iter(stream);
        let (mut rest, mut is_public) = (tokens.as_slice(), false);
        while let [first, others @ ..] = rest {
            let follows_pub = std::mem::replace(&mut is_public, is(first, "pub"));
            rest = match (first, others) {
                (Punct(_), [Group(attribute), item @ ..]) if is(first, "#") => {
                    let is_test = attribute.stream().to_string().replace(' ', "") == "cfg(test)";
                    if is_test { after_item(item) } else { item }
                }
                (_, [Group(scope), item @ ..]) if is_public && is_scope(scope) => item,
                (_, [Ident(name), body, after @ ..]) if is(first, "mod") => {
                    let child = [module, &[name.to_string()]].concat();
                    match body {
                        Group(body) => self.scan(&child, body.stream()),
                        _ => self.load_file(&child),
                    }
                    after
                }
                (_, [next, ..]) if is(first, "use") && !is(next, "<") => {
                    let end = others.iter().position(|token| is(token, ";")).expect("`use` ends with `;`");
                    add_imports(&others[..end], Path::new(), follows_pub, &mut self.module(module).imports);
                    &others[end..]
                }
                (Ident(_), _) => {
                    let (path, after) = leading_path(rest);
                    self.module(module).mentions.push(path);
                    after
                }
                (Group(group), _) => {
                    self.scan(module, group.stream());
                    others
                }
                _ => others,
            };
        }
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

/// Whether the group after a `pub` is its scope, and not the type of a field.
fn is_scope(group: &proc_macro2::Group) -> bool {
    let tokens = Vec::from_iter(group.stream());
    tokens.len() == 1 || tokens.first().is_some_and(|first| is(first, "in"))
}

/// What follows the item, statement or field with which the tokens begin.
fn after_item(tokens: &[TokenTree]) -> &[TokenTree] {
    let mut is_item = false;
    let end = tokens.iter().position(|token| {
        is_item |= ITEM_KEYWORDS.iter().any(|keyword| is(token, keyword));
        let is_block = matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        is_block || is(token, ";") || (is(token, ",") && !is_item)
    });
    end.map_or(&[], |end| &tokens[end + 1..])
}

/// The names that `::` joins at the start of the tokens, and what follows them.
fn leading_path(mut tokens: &[TokenTree]) -> (Path, &[TokenTree]) {
    let mut path = Path::new();
    while let [TokenTree::Ident(name), rest @ ..] = tokens {
        path.push(name.to_string());
        match rest {
            [first, second, after @ ..] if is(first, ":") && is(second, ":") => tokens = after,
            _ => return (path, rest),
        }
    }
    (path, tokens)
}

/// Flattens a tree such as `a::{self, b as c, d::*}`.
fn add_imports(tree: &[TokenTree], mut path: Path, is_public: bool, imports: &mut Vec<Import>) {
    let (segments, rest) = leading_path(tree);
    path.extend(segments);
    if let [TokenTree::Group(group)] = rest {
        let branches = Vec::from_iter(group.stream());
        for branch in branches.split(|token| is(token, ",")).filter(|branch| !branch.is_empty()) {
            add_imports(branch, path.clone(), is_public, imports);
        }
        return;
    }
    path.pop_if(|last| last == "self");
    // What is left is nothing, `*`, or `as` and a name.
    let name = rest.last().map(TokenTree::to_string).or_else(|| path.last().cloned());
    imports.extend(name.map(|name| Import { name, path, is_public }));
}
