//! Adding the details of merged names to a name, and taking them off again.

use tei::Entry;

use super::Name;

fn point_text([latitude, longitude]: [f64; 2]) -> String {
    format!("{latitude}, {longitude}")
}

impl Name {
    /// Its id, kind and spelling alone.
    pub(crate) fn bare(&self) -> Self {
        Self { id: self.id.clone(), ..Self::of(Entry::new(self.kind, &*self.name)) }
    }

    pub(super) fn spellings(&self) -> impl Iterator<Item = &String> {
        [&self.name].into_iter().chain(&self.variants)
    }

    /// Its addresses in authority files.
    pub fn addresses(&self) -> impl Iterator<Item = &String> {
        self.uri.iter().chain(&self.also)
    }

    pub fn location_text(&self) -> Option<String> {
        self.location.map(point_text)
    }

    /// All that it says, each thing as text.
    pub(crate) fn details(&self) -> Vec<String> {
        let texts = self.spellings().chain(&self.note).chain(self.addresses());
        texts.cloned().chain(self.location_text()).collect()
    }

    /// Those of its details that `other` lacks.
    pub(crate) fn details_beyond(&self, other: &Self) -> Vec<String> {
        let (mut details, shared) = (self.details(), other.details());
        details.retain(|detail| !shared.contains(detail));
        details
    }

    /// What it would add to `whole` if it were merged into that.
    pub(crate) fn details_left_out_of(&self, whole: &Self) -> Vec<String> {
        let mut merged = whole.clone();
        merged.absorb(self, &[]);
        merged.details_beyond(whole)
    }

    /// Takes on the spellings and addresses of `other`, and its note and coordinates if it has none.
    pub(super) fn absorb(&mut self, other: &Self, omitted: &[String]) {
        let is_wanted = |detail: &String| !omitted.contains(detail);
        for spelling in other.spellings().filter(|spelling| is_wanted(spelling)) {
            if self.spellings().all(|known| known != spelling) {
                self.variants.push(spelling.clone());
            }
        }
        for address in other.addresses().filter(|address| is_wanted(address)) {
            if self.addresses().all(|known| known != address) {
                self.also.push(address.clone());
            }
        }
        self.note = self.note.take().or(other.note.clone().filter(is_wanted));
        let location = other.location.filter(|&point| is_wanted(&point_text(point)));
        self.location = self.location.or(location);
    }

    /// Leaves out `details`. Its main spelling stays.
    pub(crate) fn remove_details(&mut self, details: &[String]) {
        let is_kept = |detail: &String| !details.contains(detail);
        self.variants.retain(is_kept);
        self.also.retain(is_kept);
        if self.uri.take_if(|uri| !is_kept(uri)).is_some() && !self.also.is_empty() {
            self.uri = Some(self.also.remove(0));
        }
        self.note = self.note.take().filter(is_kept);
        self.location = self.location.filter(|&point| is_kept(&point_text(point)));
    }
}
