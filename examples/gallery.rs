//! Runs every shipped case, and writes `docs/gallery.md` with a picture of each.
//!
//! From the top of the repository: `cargo run --release --example gallery`

use std::error::Error;
use std::fs;
use std::path::Path;

use tailwater::{Case, Run};
use tailwater_output::Export;

const INTRODUCTION: &str = "# Gallery

The last frame of each shipped case, coloured by speed. `tailwater new NAME` writes the case, and
`cargo run --release --example gallery` makes this page.
";

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths =
        fs::read_dir("cases")?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ron"));
    paths.sort();
    fs::create_dir_all("docs/images/gallery")?;

    let mut page = INTRODUCTION.to_owned();
    for path in paths {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        println!("{name}");
        let (case, folder) = (Case::load(&path, &[])?, Path::new("out/gallery").join(&*name));
        Run::new(&case, &folder).execute(|_| {})?;
        let mut export = Export::default();
        export.width = if case.domain.x[1] - case.domain.x[0] > 2.0 * (case.domain.y[1] - case.domain.y[0]) {
            860
        } else {
            600
        };
        export.image(&folder, None)?.save_png(format!("docs/images/gallery/{name}.png"))?;

        // A case opens with a paragraph that says what it is.
        let text = fs::read_to_string(&path)?;
        let about: Vec<_> = text.lines().map_while(|line| line.strip_prefix("// ")).collect();
        let (title, about) = (&case.title, about.join("\n"));
        page += &format!(
            "\n## {title}\n\n[`{name}`](../cases/{name}.ron): {about}\n\n![{title}](images/gallery/{name}.png)\n"
        );
    }
    Ok(fs::write("docs/gallery.md", page)?)
}
