use library::{Actor, Error, Role};

use crate::{LEAD, Room};

const PASSWORD: &str = "a long password";

#[test]
fn attempts_are_limited_for_a_name_from_one_address() {
    let library = &Room::new();
    let library = &library.library;
    library.add_user(LEAD, "Ada", Role::Editor, PASSWORD).unwrap();
    for _ in 0..5 {
        assert!(matches!(library.sign_in("ada", "guess", "first"), Err(Error::WrongPassword)));
    }
    assert!(matches!(
        library.sign_in("ada", PASSWORD, "first"),
        Err(Error::TooManyAttempts { .. })
    ));
    assert!(library.sign_in("ada", PASSWORD, "second").is_ok());
}

#[test]
fn secrets_are_not_stored_and_can_be_ended() {
    let room = Room::on(None);
    let library = &room.library;
    let user = library.add_user(LEAD, "ada", Role::Editor, PASSWORD).unwrap();
    let (session, token) =
        (library.sign_in("ada", PASSWORD, "").unwrap(), library.new_token(LEAD, "ada").unwrap());
    let stored = ["library.sqlite", "library.sqlite-wal"]
        .map(|name| std::fs::read(library.folder().join(name)).unwrap())
        .concat();
    let stored = String::from_utf8_lossy(&stored);
    assert!(
        stored.contains("$argon2id$")
            && ![PASSWORD, &session.secret, &token].iter().any(|secret| stored.contains(secret))
    );
    assert!(library.user_of_token(&session.secret).unwrap().is_none());
    assert!(matches!(
        library.new_token(&Actor::User(user), "ada"),
        Err(Error::Forbidden(Role::Admin))
    ));
    library.set_password(LEAD, "ada", "another password").unwrap();
    assert!(
        library.user_of_session(&session).unwrap().is_none()
            && library.user_of_token(&token).unwrap().is_some()
    );
    library.revoke(LEAD, "ada").unwrap();
    assert!(library.user_of_token(&token).unwrap().is_none());
}

#[test]
fn the_first_admin_is_invited_once() {
    let room = Room::new();
    let library = &room.library;
    let [stale, secret] = [(); 2].map(|()| library.invite_first_admin().unwrap().unwrap());
    assert!(library.accept_invitation(&stale, "eve", PASSWORD).is_err());
    assert!(library.accept_invitation(&secret, "ada", "short").is_err());
    let session = library.accept_invitation(&secret, "ada", PASSWORD).unwrap();
    assert_eq!(library.user_of_session(&session).unwrap().unwrap().role, Role::Admin);
    assert!(library.accept_invitation(&secret, "eve", PASSWORD).is_err());
    assert_eq!(library.invite_first_admin().unwrap(), None);
}
