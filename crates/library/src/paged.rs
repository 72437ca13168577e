//! Long lists, a stretch at a time.

use schemars::JsonSchema;
use serde::Serialize;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Paged<T> {
    pub total: usize,
    pub offset: usize,
    pub limit: usize,
    pub items: Vec<T>,
}

impl<T> Paged<T> {
    pub fn of(all: Vec<T>, (offset, limit): (usize, usize)) -> Self {
        Self {
            total: all.len(),
            offset,
            limit,
            items: all.into_iter().skip(offset).take(limit).collect(),
        }
    }
}
