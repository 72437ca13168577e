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
