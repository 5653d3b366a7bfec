//! A recipe is all that decides an artifact's content. A stage runs only if its recipe differs from
//! the one in the manifest.
//!
//! So a stage must read nothing that its recipe leaves out, or a build would keep a stale artifact.

use std::collections::BTreeMap;

use serde::Serialize;
use wayfold_format::{Entry, Hash, Origin};

use crate::Stage;

#[derive(Clone)]
pub(crate) struct Recipe {
    /// The artifact's name in the manifest.
    pub name: String,
    /// The hashes of the artifacts that the stage reads, by name.
    pub built_from: BTreeMap<String, Hash>,
    pub origin: Origin,
    /// What a message calls the stage's sources, when they have changed.
    pub sources: &'static str,
}

/// The hash of a value's JSON.
pub(crate) fn digest(value: impl Serialize) -> Hash {
    Hash::of(serde_json::json!(value).to_string().as_bytes())
}

impl Recipe {
    /// The recipe of a stage that reads the artifacts `parents`. `settings` must be those that the
    /// stage reads, and no others.
    pub fn new(stage: Stage, parents: &[&Entry], settings: impl Serialize) -> Self {
        Self {
            name: stage.to_string(),
            built_from: parents.iter().map(|entry| (entry.name.clone(), entry.hash)).collect(),
            origin: Origin {
                algorithm: stage.revision(),
                settings: digest(settings),
                sources: digest(()),
            },
            sources: "its input",
        }
    }

    /// Makes this the recipe of the stage's artifact for one profile.
    pub fn of(self, profile: &str) -> Self {
        Self { name: format!("{}-{profile}", self.name), ..self }
    }

    /// Makes this the recipe of an artifact of the stage that has a name of its own.
    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Makes this the recipe of a further artifact of the stage, which is keyed by the ids of `main`.
    pub fn beside(self, main: &Entry, name: &str) -> Self {
        Self { name: name.into(), built_from: [(main.name.clone(), main.hash)].into(), ..self }
    }

    /// Adds what the stage reads from outside the set.
    pub fn reading(self, sources: impl Serialize) -> Self {
        Self { origin: Origin { sources: digest(sources), ..self.origin }, ..self }
    }

    /// The hash of the whole recipe.
    pub fn hash(&self) -> Hash {
        digest((&self.name, &self.built_from, self.origin))
    }

    /// Names the parts in which this recipe differs from the one that made an artifact, if there
    /// are any.
    pub fn difference(&self, entry: &Entry) -> Option<String> {
        let new = self.origin;
        let old = entry.recipe;
        let own = [
            (new.algorithm != old.algorithm, "its algorithm"),
            (new.settings != old.settings, "its settings"),
            (new.sources != old.sources, self.sources),
        ];
        let gone = entry.built_from.keys().filter(|name| !self.built_from.contains_key(*name));
        let parents = self.built_from.keys().chain(gone);
        let parents =
            parents.filter(|name| self.built_from.get(*name) != entry.built_from.get(*name));
        let own = own.into_iter().filter_map(|(differs, what)| differs.then_some(what));
        let changed: Vec<_> = own.chain(parents.map(String::as_str)).collect();
        (!changed.is_empty()).then(|| changed.join(", "))
    }
}
