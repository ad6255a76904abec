//! What the user can choose about an analysis.

use std::collections::BTreeSet;
use std::fmt;

use holds_domains::registry;

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Settings {
    /// `None` for `auto`.
    pub(crate) domain: Option<String>,
    pub(crate) techniques: BTreeSet<Technique>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Technique {
    Backward,
    Unroll,
    Guided,
    Accelerate,
    Partition,
    Powerset,
    Packing,
    Views,
    Segments,
}

impl Technique {
    pub const ALL: [Technique; 9] = [
        Technique::Backward,
        Technique::Unroll,
        Technique::Guided,
        Technique::Accelerate,
        Technique::Partition,
        Technique::Powerset,
        Technique::Packing,
        Technique::Views,
        Technique::Segments,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Technique::Backward => "backward",
            Technique::Unroll => "unroll",
            Technique::Guided => "guided",
            Technique::Accelerate => "accelerate",
            Technique::Partition => "partition",
            Technique::Powerset => "powerset",
            Technique::Packing => "packing",
            Technique::Views => "views",
            Technique::Segments => "segments",
        }
    }
}

impl Settings {
    /// Reads the names of `--domain` and `--with`. The error names the wrong word and the right ones.
    pub fn parse(domain: &str, techniques: &[impl AsRef<str>]) -> Result<Settings, String> {
        let technique = |name: &str| {
            Technique::ALL.into_iter().find(|technique| technique.name() == name).ok_or_else(|| {
                format!(
                    "unknown technique `{name}`; expected one of {}",
                    Technique::ALL.map(Technique::name).join(", ")
                )
            })
        };
        let techniques =
            techniques.iter().map(|name| technique(name.as_ref().trim())).collect::<Result<_, _>>()?;
        if domain != "auto" && registry::top(domain).is_none() {
            let names = Settings::domain_names().join(", ");
            return Err(format!(
                "unknown domain `{domain}`; expected one of {names}, or a product such as `a+b`"
            ));
        }
        Ok(Settings { domain: (domain != "auto").then(|| domain.to_owned()), techniques })
    }

    /// `auto`, then every single domain.
    pub fn domain_names() -> Vec<&'static str> {
        ["auto"].into_iter().chain(registry::names()).collect()
    }
}

/// `octagon with unroll, views`.
impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.domain.as_deref().unwrap_or("auto"))?;
        for (index, technique) in self.techniques.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { " with " } else { ", " }, technique.name())?;
        }
        Ok(())
    }
}
