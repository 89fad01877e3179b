//! Which module depends on which, and the circles among them.

use std::collections::{BTreeMap, BTreeSet};

use crate::source::{Modules, Path};

/// An import such as `use name::name`, from another crate, seems to lead to itself. This ends that loop.
const MOST_REEXPORTS: usize = 16;

/// For each dependency, one use that shows it.
type Edges = BTreeMap<(Path, Path), String>;

/// The module that defines what a path names, as seen from `module`. For another crate's item, it is the module
/// that imports it.
fn definer(modules: &Modules, module: &[String], path: &[String], reexports: usize) -> Path {
    let Some((first, rest)) = path.split_first() else { return module.to_vec() };
    let child = [module, &path[..1]].concat();
    let import = modules[module].imports.iter().find(|import| import.name == *first);
    match (first.as_str(), import) {
        ("crate", _) => definer(modules, &[], rest, reexports),
        ("self", _) => definer(modules, module, rest, reexports),
        ("super", _) => definer(modules, &module[..module.len() - 1], rest, reexports),
        // A function may have the name of a module, but only as a path's last segment.
        _ if modules.contains_key(&child) && !(rest.is_empty() && import.is_some()) => {
            definer(modules, &child, rest, reexports)
        }
        (_, Some(import)) if reexports < MOST_REEXPORTS => {
            definer(modules, module, &[&import.path, rest].concat(), reexports + 1)
        }
        _ => module.to_vec(),
    }
}

fn name(module: &[String]) -> String {
    if module.is_empty() { "crate".to_owned() } else { module.join("::") }
}

/// A use counts in the innermost folder that holds both modules. Each end is the child of the folder in which
/// that module lies, or else the folder's own `mod.rs`.
fn edges_by_folder(modules: &Modules) -> BTreeMap<Path, Edges> {
    let mut folders = BTreeMap::<Path, Edges>::new();
    for (user, module) in modules {
        // A single name may be a variable, and a re-export is a use only if the code mentions it.
        let imports = module.imports.iter().filter(|import| {
            !import.is_public
                || import.name == "*"
                || module.mentions.iter().any(|path| path[0] == import.name)
        });
        let mentions = module.mentions.iter().filter(|path| path.len() > 1);
        for path in imports.map(|import| &import.path).chain(mentions) {
            let used = definer(modules, user, path, 0);
            if used != *user {
                let depth = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
                let end = |module: &Path| module[..module.len().min(depth + 1)].to_vec();
                let edges = folders.entry(user[..depth].to_vec()).or_default();
                let example = || format!("{} uses {}", name(user), path.join("::"));
                edges.entry((end(user), end(&used))).or_insert_with(example);
            }
        }
    }
    folders
}

fn reachable<'a>(edges: &'a Edges, start: &'a Path) -> BTreeSet<&'a Path> {
    let (mut reached, mut waiting) = (BTreeSet::new(), vec![start]);
    while let Some(module) = waiting.pop() {
        let next = edges.keys().filter(|edge| edge.0 == *module).map(|edge| &edge.1);
        waiting.extend(next.filter(|&next| reached.insert(next)));
    }
    reached
}

/// Each dependency that lies on a circle, as `user -> used`, with a use that shows it.
pub(crate) fn circles(modules: &Modules) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for edges in edges_by_folder(modules).values() {
        for ((user, used), example) in edges {
            if reachable(edges, used).contains(user) {
                found.push((format!("{} -> {}", name(user), name(used)), example.clone()));
            }
        }
    }
    found
}
