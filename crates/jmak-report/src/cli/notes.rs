//! How files were read, with what is true of several said once.

use jmak_base::number::counted;
use jmak_base::text::listed;
use jmak_measure::Recipe;

/// More files than this are counted, not named.
const NAMED: usize = 3;

/// A note's sentences, without its file and without the count of rows, which differs from file to file.
fn sentences(recipe: &Recipe) -> Vec<String> {
    let note = recipe.note.trim_end();
    let note = note
        .strip_prefix(&format!("{}: ", recipe.file))
        .unwrap_or(note);
    let without_count = |sentence: &str| match sentence.rsplit_once(": ") {
        Some((took, count))
            if took.starts_with("Took") && count.starts_with(|c: char| c.is_ascii_digit()) =>
        {
            format!("{took}.")
        }
        _ => sentence.trim_end().to_owned(),
    };
    note.split_inclusive(". ").map(without_count).collect()
}

pub fn merged(recipes: &[Recipe]) -> Vec<String> {
    if recipes.iter().all(|recipe| recipe.file == recipes[0].file) {
        return recipes
            .iter()
            .map(|recipe| recipe.note.trim_end().to_owned())
            .collect();
    }
    let mut said: Vec<(String, Vec<&str>)> = Vec::new();
    for recipe in recipes {
        for sentence in sentences(recipe) {
            match said.iter_mut().find(|(known, _)| *known == sentence) {
                Some((_, files)) => files.push(&recipe.file),
                None => said.push((sentence, vec![&recipe.file])),
            }
        }
    }
    let mut lines: Vec<(Vec<&str>, String)> = Vec::new();
    for (sentence, files) in said {
        match lines.iter_mut().find(|(known, _)| *known == files) {
            Some((_, line)) => *line += &format!(" {sentence}"),
            None => lines.push((files, sentence)),
        }
    }
    let line = |(files, sentences): (Vec<&str>, String)| match files.len() {
        count if count == recipes.len() => format!("All {}: {sentences}", counted(count, "file")),
        ..=NAMED => format!("{}: {sentences}", listed(&files)),
        count => format!(
            "{} and {}: {sentences}",
            files[0],
            counted(count - 1, "other file")
        ),
    };
    lines.into_iter().map(line).collect()
}
