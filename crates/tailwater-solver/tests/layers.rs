//! Each layer of the solver uses only those below it, and no file imports itself by way of others.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use syn::{Item, UseTree, Visibility};

/// From the bottom up.
const LAYERS: [&[&str]; 10] = [
    &["memory"],
    &[
        "boundary", "error", "formula", "grid", "line", "lines", "refine", "budget", "report", "setup",
        "motion", "shape", "solid", "timing", "units", "waves",
    ],
    &["mesh"],
    &["raster"],
    &["geometry"],
    &["state"],
    &["physics"],
    &["step"],
    &["observe", "stored"],
    &["simulation"],
];

type ModulePath = Vec<String>;

/// The paths that a file imports, each with whether it passes them on.
type Imports = BTreeMap<ModulePath, Vec<(ModulePath, bool)>>;

fn flatten(tree: &UseTree, mut path: ModulePath, found: &mut Vec<ModulePath>) {
    match tree {
        UseTree::Path(next) => {
            match next.ident.to_string().as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                name => path.push(name.to_owned()),
            }
            flatten(&next.tree, path, found);
        }
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            path.extend(Some(ident.to_string()).filter(|name| name != "self"));
            found.push(path);
        }
        UseTree::Group(group) => group.items.iter().for_each(|tree| flatten(tree, path.clone(), found)),
        UseTree::Glob(_) => found.push(path),
    }
}

fn read(folder: &Path, module: &[String], imports: &mut Imports) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own: ModulePath =
            module.iter().cloned().chain((name != "mod" && name != "lib").then(|| name.to_owned())).collect();
        if name == "tests" {
            continue;
        } else if path.is_dir() {
            read(&path, &own, imports);
            continue;
        }
        let entry = imports.entry(own.clone()).or_default();
        for item in syn::parse_file(&fs::read_to_string(&path).unwrap()).unwrap().items {
            if let Item::Use(import) = item {
                let mut found = Vec::new();
                flatten(&import.tree, own.clone(), &mut found);
                entry.extend(
                    found.into_iter().map(|path| (path, !matches!(import.vis, Visibility::Inherited))),
                );
            }
        }
    }
}

/// The file that defines what `path` names.
fn home(imports: &Imports, path: &[String]) -> ModulePath {
    let file = (0..=path.len())
        .rev()
        .map(|length| &path[..length])
        .find(|file| imports.contains_key(*file))
        .unwrap();
    let passed_on = |(source, public): &&(ModulePath, bool)| {
        *public && source != path && source.last() == path.get(file.len())
    };
    imports[file].iter().find(passed_on).map_or_else(|| file.to_vec(), |(source, _)| home(imports, source))
}

#[test]
fn imports_run_one_way() {
    let mut imports = Imports::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut imports);
    let mut uses: BTreeMap<&ModulePath, BTreeSet<ModulePath>> = BTreeMap::new();
    for (file, paths) in &imports {
        uses.insert(
            file,
            paths.iter().map(|(path, _)| home(&imports, path)).filter(|other| other != file).collect(),
        );
    }
    assert!(uses.values().map(BTreeSet::len).sum::<usize>() > 300, "the imports were not understood");

    let layer = |file: &ModulePath| {
        file.first().map_or(LAYERS.len(), |top| {
            LAYERS.iter().position(|names| names.contains(&top.as_str())).expect(top)
        })
    };
    for (file, others) in &uses {
        assert!(
            others.iter().all(|other| layer(other) <= layer(file)),
            "{file:?} reaches up to one of {others:?}"
        );
    }
    // Take away files that import none of those left. Only a cycle, and what imports it, can remain.
    while let Some(leaf) = uses
        .iter()
        .find(|(_, others)| others.iter().all(|other| !uses.contains_key(other)))
        .map(|(&file, _)| file)
    {
        uses.remove(leaf);
    }
    assert!(uses.is_empty(), "there is a cycle among {:?}", uses.keys());
}
