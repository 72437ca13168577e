use tagger::{Model, Score, Tagger, jsonl};

/// Documents in which each of `ships` is an organisation.
fn lessons(ships: &[&str]) -> Vec<tagger::Lesson> {
    let line = |ship: &&str| {
        let end = 14 + ship.chars().count();
        format!(
            r#"{{"text": "𝔄 man came in {ship} under sail.", "entities": [{{"start": 14, "end": {end}, "type": "org"}}]}}"#
        ) + "\n"
    };
    jsonl::lessons(&ships.iter().map(line).collect::<String>()).unwrap()
}

#[test]
fn a_lesson_carries_over_to_names_that_were_not_taught() {
    let f1 = |model: Model| {
        let (mut tagger, mut score) = (Tagger::default(), Score::default());
        tagger.model = model.into();
        lessons(&["Quenby", "Tarvale"]).iter().for_each(|lesson| score.add(&tagger, lesson));
        score.total().f1()
    };
    let taught = lessons(&["Abermore", "Kelvane", "Orlith", "Brindel", "Marsoon", "Veldra"]);
    let model = Model::default().trained(&taught);
    assert!(model == Model::default().trained(&taught));
    let model = Model::from_bytes(model.bytes().into()).unwrap();
    assert_eq!([f1(Model::default()), f1(model)], [0.0, 100.0]);
}

#[test]
fn faulty_lessons_and_models_are_refused() {
    let lines = "{\"text\": \"a\", \"entities\": []}\n{\"text\": \"a\", \"entities\": [{\"start\": 0, \"end\": 2, \"type\": \"org\"}]}";
    assert_eq!(
        jsonl::lessons(lines).unwrap_err().to_string(),
        "2:1: an entity is empty, or lies outside the text"
    );
    assert_eq!(
        Model::from_bytes(Model::default().bytes()[..99].into()),
        Err("the model's file is cut short")
    );
}
