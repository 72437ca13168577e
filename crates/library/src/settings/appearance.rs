//! The site's name, colours and logo.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::db::{Db, Json};
use crate::{Actor, Error, Library, Result, Role};

/// The palest text on the site, which the paper must leave readable.
const FAINT_INK: &str = "#665e52";

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Appearance {
    pub name: String,
    /// As #a3271c.
    pub accent: String,
    pub paper: String,
    /// Whom harvesters may write to. It is public.
    pub email: String,
    /// The name of the citation style that readers are offered first.
    pub style: String,
    /// Whether a work that has a DOI shows Altmetric's badge, which readers' browsers fetch from Altmetric.
    pub altmetric: bool,
    /// The checksum of the logo. It is not changed with the rest.
    pub logo: Option<String>,
}

impl Default for Appearance {
    fn default() -> Self {
        Self {
            name: "Rubrica".into(),
            accent: "#a3271c".into(),
            paper: "#fbf8f1".into(),
            email: String::new(),
            style: catalog::cite::DEFAULT_STYLE.into(),
            altmetric: false,
            logo: None,
        }
    }
}

/// As WCAG 2 defines it.
fn luminance(colour: &str) -> Result<f64> {
    let digits = colour
        .strip_prefix('#')
        .filter(|own| own.len() == 6 && own.chars().all(|c| c.is_ascii_hexdigit()));
    let value = digits.and_then(|own| u32::from_str_radix(own, 16).ok());
    let [_, channels @ ..] = value
        .ok_or_else(|| Error::Refused(format!("\"{colour}\" is not a colour such as #a3271c")))?
        .to_be_bytes();
    let linear =
        |own: f64| if own <= 0.04045 { own / 12.92 } else { ((own + 0.055) / 1.055).powf(2.4) };
    Ok(channels
        .into_iter()
        .zip([0.2126, 0.7152, 0.0722])
        .map(|(own, weight)| weight * linear(f64::from(own) / 255.0))
        .sum())
}

fn media_type(bytes: &[u8]) -> Option<&'static str> {
    let is_svg = || {
        xml::decode(bytes).is_ok_and(|own| {
            xml::Document::parse(&own.text).is_ok_and(|own| own.root().name() == "svg")
        })
    };
    let format = image::guess_format(bytes).ok().map(|format| format.to_mime_type());
    format
        .filter(|own| ["image/png", "image/jpeg", "image/gif", "image/webp"].contains(own))
        .or_else(|| is_svg().then_some("image/svg+xml"))
}

impl Db<'_> {
    pub fn appearance(&self) -> Result<Appearance> {
        self.one("SELECT appearance FROM library", ()).map(|Json(own)| own)
    }
}

impl Library {
    pub fn appearance(&self) -> Result<Appearance> {
        self.db.read(|db| db.appearance())
    }

    fn change_appearance(
        &self,
        actor: &Actor,
        change: impl FnOnce(Appearance) -> Appearance,
    ) -> Result<()> {
        self.db.write(|db| {
            db.run("UPDATE library SET appearance = ?1", [Json(change(db.appearance()?))])?;
            db.audit(actor, None, "Changed the site’s appearance")
        })
    }

    pub fn set_appearance(&self, actor: &Actor, new: Appearance) -> Result<()> {
        actor.require(Role::Admin)?;
        if !(1..=80).contains(&new.name.trim().chars().count()) {
            return Err(Error::Refused("the site needs a name of up to 80 characters".into()));
        }
        self.style(Some(&new.style)).map_err(|_| {
            Error::Refused(format!("there is no citation style called {}", new.style))
        })?;
        let is_address = new
            .email
            .split_once('@')
            .is_some_and(|(name, host)| !name.is_empty() && host.trim_matches('.').contains('.'));
        if !new.email.is_empty()
            && (!is_address || new.email.contains(char::is_whitespace) || new.email.len() > 200)
        {
            return Err(Error::Refused(format!("\"{}\" is not an email address", new.email)));
        }
        for (ink, advice) in [(FAINT_INK, "lighter paper"), (&new.accent, "a darker accent")] {
            if (luminance(&new.paper)? + 0.05) / (luminance(ink)? + 0.05) < 4.5 {
                return Err(Error::Refused(format!(
                    "text in these colours would be hard to read; choose {advice}"
                )));
            }
        }
        self.change_appearance(actor, |old| Appearance { logo: old.logo, ..new })
    }

    pub fn set_logo(&self, actor: &Actor, bytes: Option<&[u8]>) -> Result<()> {
        actor.require(Role::Admin)?;
        if bytes.is_some_and(|bytes| bytes.len() > 1 << 20 || media_type(bytes).is_none()) {
            return Err(Error::Refused(
                "a logo is a PNG, JPEG, GIF, WebP or SVG image of at most 1 MiB".into(),
            ));
        }
        let logo = bytes
            .map(|mut bytes| self.files.put(&mut bytes))
            .transpose()?
            .map(|kept| kept.checksum);
        self.change_appearance(actor, |old| Appearance { logo, ..old })
    }

    /// Its media type and its bytes.
    pub fn logo(&self) -> Result<(&'static str, Vec<u8>)> {
        let bytes = self.files.read(&self.appearance()?.logo.ok_or(Error::NotFound("logo"))?)?;
        Ok((media_type(&bytes).ok_or(Error::NotFound("logo"))?, bytes))
    }
}
