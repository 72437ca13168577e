//! Names, and the classes of names that patterns accept.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The name of an element or attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Name {
    /// Empty if there is none.
    pub namespace: Arc<str>,
    pub local: Arc<str>,
}

impl Name {
    pub fn new(namespace: &str, local: &str) -> Self {
        Self { namespace: namespace.into(), local: local.into() }
    }

    /// As an attribute of this name is written, if its namespace needs no declaration.
    pub fn as_attribute(&self) -> String {
        match &*self.namespace {
            "" => self.local.to_string(),
            xml::XML_NAMESPACE => format!("xml:{}", self.local),
            namespace => format!("{{{namespace}}}{}", self.local),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum NameClass {
    Name(Name),
    /// Any name, or any in one namespace.
    Wildcard {
        namespace: Option<String>,
        except: Option<Box<NameClass>>,
    },
    Choice(Vec<NameClass>),
}

impl NameClass {
    pub fn contains(&self, name: &Name) -> bool {
        match self {
            Self::Name(own) => own.local == name.local && own.namespace == name.namespace,
            Self::Wildcard { namespace, except } => {
                namespace.as_deref().is_none_or(|own| *own == *name.namespace)
                    && !except.as_ref().is_some_and(|except| except.contains(name))
            }
            Self::Choice(classes) => classes.iter().any(|class| class.contains(name)),
        }
    }

    /// Whether `test` holds of this class or of one within it, exceptions included.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Name(_) => false,
                Self::Wildcard { except, .. } => except.as_ref().is_some_and(|e| e.any(test)),
                Self::Choice(classes) => classes.iter().any(|class| class.any(test)),
            }
    }

    pub fn is_open(&self) -> bool {
        self.any(&mut |class| matches!(class, Self::Wildcard { .. }))
    }

    /// The names that the class accepts one by one.
    pub fn names(&self) -> Vec<&Name> {
        match self {
            Self::Name(name) => vec![name],
            Self::Wildcard { .. } => Vec::new(),
            Self::Choice(classes) => classes.iter().flat_map(Self::names).collect(),
        }
    }

    /// Two classes that share any name share one that they mention, or one that stands for all
    /// those they do not.
    pub fn overlaps(&self, other: &Self) -> bool {
        let mut shared = |class: &Self| {
            let name = match class {
                Self::Name(name) => name.clone(),
                Self::Wildcard { namespace, .. } => {
                    Name::new(namespace.as_deref().unwrap_or("\0"), "")
                }
                Self::Choice(_) => return false,
            };
            self.contains(&name) && other.contains(&name)
        };
        self.any(&mut shared) || other.any(&mut shared)
    }
}
