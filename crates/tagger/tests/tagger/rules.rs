use tagger::Tagger;

use crate::check;

#[test]
fn names_are_found_without_a_gazetteer() {
    for marked in [
        "It was sold to [Capt. James Kelly|person] and [Mrs. Harbin|person].",
        "It was built by [J. W. Tarrant|person]. The town paid [Tarrant|person] for it.",
        "The boats of the [Tarrant Packet Company|org] lay in the [Tarn River|place].",
        "They sailed from [Liverpool|place] to [Nova Scotia|place].",
        "The boats came in. Nobody was lost.",
    ] {
        check(&Tagger::default(), marked);
    }
}

#[test]
fn dates_have_valid_values() {
    for marked in [
        "It was on [3 August 1751|1751-08-03] that he came.",
        "It was on the [3rd of August, 1751|1751-08-03] that he came.",
        "It was on [Aug. 3d|--08-03] that he came.",
        "It was in [May 1861|1861-05], and he may stay.",
        "It was on [February 30, 1851|1851-02] that he came.",
        "It was the war of [1861-65|1861/1865], and not of the [1880s|1880/1889].",
        "It cost $1850 for 1900 acres, as is said on p. 1762.",
    ] {
        check(&Tagger::default(), marked);
    }
}

#[test]
fn the_place_meant_is_chosen_by_the_words_after_it() {
    let latitude = |text| {
        let found = Tagger::default().find(&[text]);
        found.entries[found.mentions[0].entry.unwrap()].location.unwrap().latitude.round()
    };
    assert_eq!(latitude("He was born in London, Ontario."), 43.0);
    assert_eq!(latitude("He was born in London."), 52.0);
}

#[test]
fn people_are_joined_only_when_it_is_safe() {
    let entries = |text| {
        let mentions = Tagger::default().find(&[text]).mentions;
        mentions.iter().map(|mention| mention.entry.unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(entries("It was John Tarrant, and Mr. Tarrant was with Mrs. Tarrant."), [0, 0, 1]);
    assert_eq!(entries("It was John Tarrant or Peter Tarrant, said Mr. Tarrant."), [0, 1, 2]);
}

#[test]
fn context_decides_what_a_word_is() {
    for marked in [
        "The shop of [Mr. Souris|person] was shut.",
        "It rained in [May 1861|1861-05], said [Aunt May|person].",
        "He led the 4th Ohio into [Kentucky|place].",
        "[Capt. Jamcs Kclly|person] sailed for [Boſton|place].",
        "It was printed in [MDCCLI|1751].",
    ] {
        check(&Tagger::default(), marked);
    }
}

#[test]
fn german_nouns_are_no_names_and_foreign_dates_are_read() {
    for marked in [
        "Der Müller und die Frau gingen am [3. März 1751|1751-03-03] mit dem Wagen durch den Wald, und [Herr Brandt|person] war nicht in der Stadt.",
        "Le navire est arrivé le [3 août 1751|1751-08-03] dans le port, avec [Madame Roy|person] et les enfants.",
        "Это было [1751-08-03|1751-08-03] в порту.",
    ] {
        check(&Tagger::default(), marked);
    }
}

#[test]
fn a_higher_threshold_keeps_the_surer_tags() {
    let text = "Then Quoin went by Tarn with Capt. James Kelly to Nova Scotia, and the Marl Club sold Brinks to Oriel.";
    let found = |threshold| {
        let mut tagger = Tagger::default();
        tagger.threshold = threshold;
        tagger.find(&[text]).mentions.into_iter().map(|own| &text[own.range]).collect::<Vec<_>>()
    };
    let (many, few) = (found(0.1), found(0.97));
    assert!(few.len() < many.len() && few.contains(&"Capt. James Kelly"), "{few:?} {many:?}");
    assert!(few.iter().all(|own| many.contains(own)), "{few:?} {many:?}");
}

#[test]
fn a_doubtful_place_is_linked_by_its_neighbours_or_the_home_region() {
    let latitude = |text: &str, home: Option<&str>| {
        let mut tagger = Tagger::default();
        tagger.home = home.map(|home| home.parse().unwrap());
        let found = tagger.find(&[text]);
        found.entries[found.mentions[0].entry.unwrap()].location.map(|own| own.latitude.round())
    };
    let alone = "They sailed to Georgetown.";
    assert_eq!(latitude(alone, None), None);
    assert_eq!(latitude(alone, Some("Prince Edward Island")), Some(46.0));
    let near = "They rode to Georgetown, and from there to Austin and to Round Rock in Texas.";
    assert_eq!(latitude(near, None), Some(31.0));
    assert_eq!(latitude("He wrote from Washington, D. C., that day.", None), Some(39.0));
}
