//! A name and password, checked by finding the person's entry and binding as it.

use ldap3::{LdapConn, LdapConnSettings, LdapError, Scope, SearchEntry, ldap_escape};
use serde::Deserialize;

use crate::{Error, FormerKeys, Identity, PATIENCE, Secret, is_local};

const INVALID_CREDENTIALS: u32 = 49;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Ldap {
    url: String,
    starttls: bool,
    /// Whom to search as. Empty for nobody.
    bind_dn: String,
    bind_password: Secret,
    base: String,
    filter: String,
    name_attribute: String,
    /// If empty, `base`.
    group_base: String,
    group_filter: String,
}

/// Someone in the directory.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    /// The name that they sign in with.
    pub account: String,
    pub department: Option<String>,
}

impl Default for Ldap {
    fn default() -> Self {
        let (url, starttls, bind_dn, bind_password, base, group_base) = Default::default();
        Self {
            filter: "(uid={name})".into(),
            name_attribute: "uid".into(),
            group_filter: "(|(member={dn})(uniqueMember={dn})(memberUid={name}))".into(),
            url,
            starttls,
            bind_dn,
            bind_password,
            base,
            group_base,
        }
    }
}

fn values<'e>(
    entry: &'e SearchEntry,
    attribute: &str,
) -> impl Iterator<Item = &'e String> + use<'e> {
    let own = entry.attrs.iter().find(|(name, _)| name.eq_ignore_ascii_case(attribute));
    own.into_iter().flat_map(|(_, values)| values)
}

/// The keys that stay with `entry` when it is moved or renamed, and pass to no successor.
fn lasting_keys(entry: &SearchEntry) -> Vec<String> {
    // Active Directory's is 16 bytes, which arrive as text if they happen to be UTF-8.
    let binary = entry.bin_attrs.iter().find(|(name, _)| name.eq_ignore_ascii_case("objectGUID"));
    let guid = binary
        .and_then(|(_, values)| values.first().map(Vec::as_slice))
        .or_else(|| values(entry, "objectGUID").next().map(String::as_bytes))
        .map(|bytes| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    let keys = [
        values(entry, "entryUUID").next().map(|id| format!("ldap:{id}")),
        guid.map(|id| format!("ldap:objectGUID:{id}")),
        values(entry, "nsUniqueId").next().map(|id| format!("ldap:nsUniqueId:{id}")),
    ];
    keys.into_iter().flatten().collect()
}

fn created(entry: &SearchEntry) -> Option<String> {
    let time = values(entry, "whenCreated").chain(values(entry, "createTimestamp")).next()?;
    let parts = [0..4, 4..6, 6..8, 8..10, 10..12, 12..14].map(|digits| time.get(digits));
    let [year, month, day, hour, minute, second] = parts;
    let text = format!("{}-{}-{} {}:{}:{}", year?, month?, day?, hour?, minute?, second?);
    time.ends_with('Z').then_some(text)
}

/// `template` with its `{dn}` and `{name}` filled in, each as a value and never as syntax.
fn filter(template: &str, dn: &str, name: &str) -> String {
    let parts = template.split("{dn}").map(|part| part.replace("{name}", &ldap_escape(name)));
    parts.collect::<Vec<_>>().join(&ldap_escape(dn))
}

impl Ldap {
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        if self.base.is_empty() || !self.filter.contains("{name}") {
            return Err("[ldap] needs a base, and {name} in its filter");
        }
        let is_private = self.url.starts_with("ldaps://")
            || self.url.starts_with("ldap://") && (self.starttls || is_local(&self.url));
        is_private
            .then_some(())
            .ok_or("[ldap] needs a url that begins ldaps://, or ldap:// with starttls = true")
    }

    /// `None` if the name or the password is wrong.
    pub fn verify(&self, name: &str, password: &str) -> Result<Option<Identity>, Error> {
        // A bind without a password succeeds, as nobody.
        if password.is_empty() || name.is_empty() {
            return Ok(None);
        }
        self.ask(name, password)
            .map_err(|cause| Error::Unavailable(format!("{}: {cause}", self.url)))
    }

    fn connect(&self) -> Result<LdapConn, LdapError> {
        let settings =
            LdapConnSettings::new().set_conn_timeout(PATIENCE).set_starttls(self.starttls);
        let mut server = LdapConn::with_settings(settings, &self.url)?;
        server
            .with_timeout(PATIENCE)
            .simple_bind(&self.bind_dn, &self.bind_password.0)?
            .success()?;
        Ok(server)
    }

    /// Those who could sign in and have the surname `family`.
    pub fn members(&self, family: &str) -> Result<Vec<Member>, Error> {
        let search = || {
            let query =
                format!("(&(sn={}){})", ldap_escape(family), self.filter.replace("{name}", "*"));
            let wanted = [&*self.name_attribute, "cn", "givenName", "sn", "department", "ou"];
            // A server that stops at its limit has still given some.
            Ok(self
                .connect()?
                .with_timeout(PATIENCE)
                .search(&self.base, Scope::Subtree, &query, wanted)?
                .0)
        };
        let found = search()
            .map_err(|cause: LdapError| Error::Unavailable(format!("{}: {cause}", self.url)))?;
        let member = |entry: SearchEntry| {
            let first = |attribute: &str| values(&entry, attribute).next().cloned();
            let name = first("givenName")
                .zip(first("sn"))
                .map(|(given, family)| format!("{given} {family}"))
                .or(first("cn"))?;
            Some(Member {
                name,
                account: first(&self.name_attribute)?,
                department: first("department").or(first("ou")),
            })
        };
        Ok(found
            .into_iter()
            .filter(|entry| !entry.is_ref() && !entry.is_intermediate())
            .map(SearchEntry::construct)
            .filter_map(member)
            .take(200)
            .collect())
    }

    fn ask(&self, typed: &str, password: &str) -> Result<Option<Identity>, LdapError> {
        let mut server = self.connect()?;
        let mut search = |base: &str, filter: String, attributes: &[&str]| {
            let (found, _) = server
                .with_timeout(PATIENCE)
                .search(base, Scope::Subtree, &filter, attributes)?
                .success()?;
            let entries = found.into_iter().filter(|own| !own.is_ref() && !own.is_intermediate());
            Ok::<Vec<_>, LdapError>(entries.map(SearchEntry::construct).collect())
        };
        let wanted = [
            &*self.name_attribute,
            "memberOf",
            "entryUUID",
            "objectGUID",
            "nsUniqueId",
            "whenCreated",
            "createTimestamp",
        ];
        let [person] = &search(&self.base, filter(&self.filter, "", typed), &wanted)?[..] else {
            return Ok(None);
        };
        let name = values(person, &self.name_attribute).next().map_or(typed, String::as_str);
        let base = if self.group_base.is_empty() { &self.base } else { &self.group_base };
        let groups = search(base, filter(&self.group_filter, &person.dn, name), &["1.1"])?;
        let bound = server.with_timeout(PATIENCE).simple_bind(&person.dn, password)?;
        if bound.rc == INVALID_CREDENTIALS {
            return Ok(None);
        }
        bound.success()?;
        _ = server.unbind();
        // A group is known by its whole name, and by the first value in that.
        let forms = |dn: &String| {
            let first =
                dn.split(',').next().and_then(|own| own.split_once('=')).map_or("", |own| own.1);
            [format!("ldap:{dn}"), format!("ldap:{first}")]
        };
        let groups = groups.iter().map(|group| &group.dn).chain(values(person, "memberOf"));
        let by_dn = format!("ldap:{}", person.dn);
        let mut lasting = lasting_keys(person).into_iter();
        let (key, former) = match lasting.next() {
            Some(key) => {
                let former = FormerKeys {
                    lasting: lasting.collect(),
                    by_dn,
                    created: created(person),
                    name_is_unique: name.to_lowercase() == typed.to_lowercase(),
                };
                (key, Some(former))
            }
            None => (by_dn, None),
        };
        let claims = groups.flat_map(forms).collect();
        Ok(Some(Identity { key, name: name.into(), claims, former }))
    }
}

#[test]
fn a_server_that_does_not_speak_tls_is_an_error() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").expect("a port");
    let url = format!("ldaps://localhost:{}", listener.local_addr().expect("an address").port());
    std::thread::spawn(move || listener.accept().map(drop));
    assert!(matches!(Ldap { url, ..Ldap::default() }.verify("a", "b"), Err(Error::Unavailable(_))));
}
