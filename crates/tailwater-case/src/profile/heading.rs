//! What a column holds, by the words that surveyors and river models head it with.

use std::{collections::HashMap, sync::LazyLock};

use super::length::Length;

/// The meanings of words. In a heading the first of these counts, so `Bed slope` is no bed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meaning {
    /// Neither a distance along the line nor a height, such as the number of the point.
    Other,
    /// A height that counts downwards.
    Depth,
    /// The distance along the line.
    Along,
    /// A coordinate on the map.
    Plan,
    /// The height of the water's surface.
    Water,
    /// The height of something beside or above the bed, such as a bank.
    Feature,
    /// The height of the bed.
    Ground,
    /// A height, with nothing to say of what.
    Height,
    /// A height of something that is not known here, such as `Q100 level`.
    SomeHeight,
    /// A word that changes nothing, such as the name of a datum.
    Filler,
    /// Nothing that is known here.
    Unknown,
}

#[rustfmt::skip]
const WORDS: [(Meaning, &str); 9] = [
    (Meaning::Other, "no nr num number id fid objectid oid pid index idx code label name slope gradient width area \
        perimeter radius roughness manning mannings resistance velocity vel speed flow discharge froude time date \
        error accuracy rms sd std diff difference change delta dx dy dz rise fall backsight foresight bs fs hi \
        instrument rod staff angle bearing lat latitude lon longitude thickness stress shear pressure"),
    (Meaning::Depth, "depth depths sounding soundings tiefe profondeur profundidad profondità diepte"),
    (Meaning::Along, "x station stations stationing sta stn chainage chainages chain chg ch distance distances dist \
        offset offsets tape stationierung abstand entfernung kilometrierung abscisse pk distancia distância \
        progresiva abscisa estación estacion distanza progressiva afstand metrering"),
    (Meaning::Plan, "easting eastings east northing northings north rechtswert hochwert"),
    (Meaning::Water, "water wl ws wse wsel wsl swl hwl lwl hfl twl stage flood tide tailwater headwater pool hgl eg \
        energy head crit critical wasser wasserspiegel wasserstand wsp eau agua água acqua"),
    (Meaning::Feature, "bank banks lob rob levee dike dyke embankment berm crest crown soffit obvert deck chord top wall \
        ufer berge"),
    (Meaning::Ground, "ground bed invert flowline thalweg talweg terrain bottom floor seabed bathymetry bathy topography topo \
        land gl ngl ogl nsl il dtm dem zb sohle sohl sohlen gelände gelaende gok boden fond radier lit terreno \
        fondo fundo lecho bodem maaiveld"),
    (Meaning::Height, "y z elevation elevations elev el level levels lvl height heights ht rl altitude alt höhe hoehe \
        kote cote côte niveau altura elevación elevacion cota nivel quota hoogte"),
    (Meaning::Filler, "of the de du d del van surface line profile channel river stream section cross main centre center \
        centreline centerline cl min minimum reduced measured surveyed survey existing natural cumulative cum \
        horizontal horiz vertical orthometric coord coordinate value us datum od aod ahd asl amsl msl cd navd ngvd \
        nap nn nhn ünn ünhn ngf snm slm"),
];
/// What follows one of these is the origin or the unit, not the thing measured.
const PREPOSITIONS: [&str; 9] = ["from", "above", "below", "under", "to", "along", "at", "in", "über"];
/// The level of one of these may be the bed's or the water's.
const TWO_FACED: [&str; 3] = ["surface", "river", "stream"];
/// Alone, these count the rows.
const COUNTERS: [&str; 9] = ["point", "points", "pt", "pnt", "punkt", "row", "vertex", "node", "shot"];

/// The bytes of a heading or a title that are read.
const READ: usize = 400;

#[derive(Clone, Debug)]
pub(super) struct Heading {
    /// As it is written, on one line.
    pub text: String,
    pub meaning: Meaning,
    pub unit: Option<Length>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let text = text[..text.floor_char_boundary(READ)].replace(char::is_control, " ");
        let text = text.replace('（', "(").replace('）', ")");
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let words = words(&text);
        let unit = bracketed(&text).chain([&text[..]]).find_map(length_in);
        Self { meaning: meaning(&text, &words, unit), text, unit }
    }

    /// Whether it holds no more than a unit and a datum, as in the row under the headings.
    pub fn is_only_a_unit(&self) -> bool {
        let is_bracketed = self.text.starts_with(['(', '[']) && self.text.ends_with([')', ']']);
        is_bracketed || words(&self.text).iter().all(|word| meaning_of(word) == Meaning::Filler)
    }

    /// Whether it is `name`, but for capitals, punctuation and a unit.
    pub fn is_called(&self, name: &str) -> bool {
        let telling = |text: &str| {
            let text = text.to_lowercase();
            let parts = text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty());
            parts.filter(|part| Length::named(part).is_none()).collect::<String>()
        };
        let ours = telling(&self.text);
        !ours.is_empty() && ours == telling(name)
    }

    /// Whether `word` goes on with this heading, where nothing but spaces stands between headings.
    pub fn goes_on_with(&self, word: &str) -> bool {
        let next = Self::new(word);
        let is_open = self.text.matches(['(', '[']).count() > self.text.matches([')', ']']).count();
        let has_height = words(&self.text).iter().any(|word| meaning_of(word) == Meaning::Height);
        let is_a_thing = matches!(self.meaning, Meaning::Water | Meaning::Feature | Meaning::Ground);
        is_open
            || word.starts_with(['(', '['])
            || next.is_only_a_unit()
            || (is_a_thing && !has_height && next.meaning == Meaning::Height)
    }
}

/// What stands in each pair of brackets, where a unit is looked for first. An origin, `(from km 12)`, is left out.
pub(super) fn bracketed(text: &str) -> impl Iterator<Item = &str> {
    let is_origin = |part: &str| {
        words(part).first().is_some_and(|word| word != "in" && PREPOSITIONS.contains(&&word[..]))
    };
    let parts = text.split(['(', '[']).skip(1).filter_map(|rest| rest.split([')', ']']).next());
    parts.map(str::trim).filter(move |part| !part.is_empty() && !is_origin(part))
}

/// The first unit of length among the words of a text.
fn length_in(text: &str) -> Option<Length> {
    let words = words(text);
    // Elsewhere than at the end, `in` is no inch.
    let may_end_in_inches = !text.ends_with(|c: char| c.is_ascii_digit());
    let is_unit = |&(n, word): &(usize, &String)| word != "in" || (n + 1 == words.len() && may_end_in_inches);
    words.iter().enumerate().filter(is_unit).find_map(|(_, word)| Length::named(word))
}

fn meaning(text: &str, words: &[String], unit: Option<Length>) -> Meaning {
    let cut = words.iter().position(|word| PREPOSITIONS.contains(&word.as_str())).unwrap_or(words.len());
    let (subject, origin) = words.split_at(cut);
    let has = |words: &[String], meaning| words.iter().any(|word| meaning_of(word) == meaning);
    // HEC-RAS heads its bed `Min Ch El`, where `Ch` is no chainage.
    let is_channel = |word: &&String| *word == "ch" && has(subject, Meaning::Height);
    let first = subject.iter().filter(|word| !is_channel(word)).map(|word| meaning_of(word)).min();
    let is_counter = |word: &String| COUNTERS.contains(&word.as_str());
    match first.unwrap_or(Meaning::Unknown) {
        Meaning::Along if has(subject, Meaning::Height) => Meaning::SomeHeight,
        Meaning::Ground | Meaning::Height if origin.iter().any(|word| word == "below" || word == "under") => {
            Meaning::Depth
        }
        Meaning::Height if has(origin, Meaning::Ground) || has(origin, Meaning::Water) => Meaning::Other,
        Meaning::Height => {
            // An unknown word in brackets is most often a datum.
            let outside = self::words(text.split(['(', '[']).next().unwrap_or_default());
            let is_strange = |word: &String| {
                TWO_FACED.contains(&word.as_str())
                    || (meaning_of(word) == Meaning::Unknown && !is_counter(word))
            };
            if outside.iter().take(cut).any(is_strange) { Meaning::SomeHeight } else { Meaning::Height }
        }
        Meaning::Filler | Meaning::Unknown if unit.is_some_and(Length::is_long) => Meaning::Along,
        Meaning::Filler | Meaning::Unknown if text == "#" || subject.iter().any(is_counter) => Meaning::Other,
        Meaning::Filler => Meaning::Unknown,
        meaning => meaning,
    }
}

fn meaning_of(word: &str) -> Meaning {
    static MEANINGS: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
        let entries =
            |&(meaning, words): &(_, &'static str)| words.split_whitespace().map(move |word| (word, meaning));
        WORDS.iter().flat_map(entries).collect()
    });
    match MEANINGS.get(word) {
        Some(&meaning) => meaning,
        None if Length::named(word).is_some() => Meaning::Filler,
        None => Meaning::Unknown,
    }
}

/// The words of a text in lower case. `W.S.` is one, and `BedLevel`, `bedlevel` and `mAOD` are two.
pub(super) fn words(text: &str) -> Vec<String> {
    // Longer than any two known words together.
    const LONGEST: usize = 40;
    let is_known = |word: &str| meaning_of(word) != Meaning::Unknown;
    let mut words = Vec::new();
    for token in text[..text.floor_char_boundary(READ)].split(|c: char| !c.is_alphabetic() && c != '.') {
        let is_initials = token.split('.').all(|part| part.chars().count() <= 1);
        let token = if is_initials { token.replace('.', "") } else { token.into() };
        for word in token.split('.').filter(|word| !word.is_empty()) {
            let lower = word.to_lowercase();
            if lower.len() > LONGEST || is_known(&lower) {
                words.push(lower);
                continue;
            }
            // Short words turn up by chance in long ones, so they need a capital or a unit to show the joint.
            let is_joint = |&at: &usize| {
                let (front, back) = lower.split_at(at);
                let is_marked = word.get(at..).is_some_and(|back| back.starts_with(char::is_uppercase))
                    && word.get(..at).is_some_and(|front| !front.ends_with(char::is_uppercase));
                let has_datum = Length::named(front).is_some() && meaning_of(back) == Meaning::Filler;
                is_marked || has_datum || (at.min(back.len()) >= 3 && is_known(front) && is_known(back))
            };
            match lower.char_indices().skip(1).map(|(at, _)| at).find(is_joint) {
                Some(at) => {
                    words.push(lower[..at].into());
                    words.extend(self::words(word.get(at..).unwrap_or(&lower[at..])));
                }
                None => words.push(lower),
            }
        }
    }
    words
}
