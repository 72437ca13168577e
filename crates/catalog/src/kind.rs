//! What sort of work a record describes, and what each format calls that.

use serde::{Deserialize, Serialize};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Book,
    Article,
    Chapter,
    Paper,
    Thesis,
    Report,
    Periodical,
    News,
    Manuscript,
    Webpage,
    Dataset,
    Software,
    Patent,
    Map,
    Image,
    Other,
}

/// Our key, the label, and the words of CSL, RIS and BibTeX; then other words that mean the same.
type Words = (Kind, [&'static str; 5], &'static [&'static str]);

#[rustfmt::skip]
const WORDS: [Words; 16] = [
    (Kind::Book, ["book", "Book", "book", "BOOK", "book"], &["ebook", "edbook", "edited book", "electronic book", "book whole", "book edited", "mvbook", "booklet", "proceedings", "collection", "conference publication", "reference book", "pamp", "pamphlet"]),
    (Kind::Article, ["article", "Journal article", "article-journal", "JOUR", "article"], &["ejour", "jfull article", "mgzn", "abst", "inpr", "article magazine", "magazine article", "electronic article", "journal electronic", "review", "academic journal", "periodical article"]),
    (Kind::Chapter, ["chapter", "Book chapter", "chapter", "CHAP", "incollection"], &["echap", "inbook", "book section", "book part", "bookpart", "inreference", "entry encyclopedia", "entry dictionary", "encyc", "encyclopedia article"]),
    (Kind::Paper, ["paper", "Conference paper", "paper-conference", "CPAPER", "inproceedings"], &["conf", "conference", "conference item", "conferenceobject", "conference proceedings", "proceedings article", "presentation", "speech"]),
    (Kind::Thesis, ["thesis", "Thesis", "thesis", "THES", "thesis"], &["theses", "phdthesis", "mastersthesis", "dissertation", "dissertation thesis", "doctoralthesis", "masterthesis", "bachelorthesis", "doctoral thesis", "masters thesis", "phd thesis", "electronic thesis or dissertation"]),
    (Kind::Report, ["report", "Report", "report", "RPRT", "techreport"], &["technical report", "working paper", "workingpaper", "monograph", "manual", "govdoc", "government document"]),
    (Kind::Periodical, ["periodical", "Periodical", "periodical", "JFULL", "periodical"], &["ser", "serial", "journal", "newspaper"]),
    (Kind::News, ["news", "Newspaper article", "article-newspaper", "NEWS", "article"], &[]),
    (Kind::Manuscript, ["manuscript", "Unpublished work", "manuscript", "UNPB", "unpublished"], &["manscpt", "preprint", "posted content", "unpublished material"]),
    (Kind::Webpage, ["webpage", "Web page", "webpage", "ELEC", "online"], &["web", "web site", "www", "electronic", "blog", "post weblog"]),
    (Kind::Dataset, ["dataset", "Dataset", "dataset", "DATA", "dataset"], &["dbase", "database"]),
    (Kind::Software, ["software", "Software", "software", "COMP", "software"], &["computer program"]),
    (Kind::Patent, ["patent", "Patent", "patent", "PAT", "patent"], &[]),
    (Kind::Map, ["map", "Map", "map", "MAP", "misc"], &["cartographic"]),
    (Kind::Image, ["image", "Image", "graphic", "ART", "misc"], &["artwork", "figure", "stillimage", "still image", "photograph"]),
    (Kind::Other, ["other", "Other work", "document", "GEN", "misc"], &["generic"]),
];

impl Kind {
    pub fn all() -> impl Iterator<Item = Self> {
        WORDS.iter().map(|words| words.0)
    }

    fn word(self, column: usize) -> &'static str {
        WORDS[self as usize].1[column]
    }

    pub fn key(self) -> &'static str {
        self.word(0)
    }

    pub fn label(self) -> &'static str {
        self.word(1)
    }

    pub(crate) fn csl(self) -> &'static str {
        self.word(2)
    }

    pub(crate) fn ris(self) -> &'static str {
        self.word(3)
    }

    pub(crate) fn bibtex(self) -> &'static str {
        self.word(4)
    }

    /// The kind that any format means by `word`, or by a URI that ends in it.
    pub fn named(word: &str) -> Option<Self> {
        let plain = |text: &str| {
            let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            words.collect::<Vec<_>>().join(" ").to_lowercase()
        };
        let word = plain(if word.contains(':') { word.rsplit('/').next()? } else { word });
        let means =
            |(_, own, others): &&Words| own.iter().chain(*others).any(|known| plain(known) == word);
        if word == "misc" {
            Some(Self::Other)
        } else {
            WORDS.iter().find(means).map(|words| words.0)
        }
    }

    /// Whether it appears within a journal, a newspaper or a book.
    pub fn is_part(self) -> bool {
        matches!(self, Self::Article | Self::Chapter | Self::Paper | Self::News)
    }
}
