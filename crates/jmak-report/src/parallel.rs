//! Parallel maps that share one copy of rayon's machinery, because each copy lengthens a first build.

use std::sync::{Mutex, PoisonError};

use jmak_base::error::Result;
use rayon::prelude::*;

/// `make` of each number below `count`.
pub fn each<U: Send>(count: usize, make: impl Fn(usize) -> U + Sync) -> Vec<U> {
    let slots: Vec<Mutex<Option<U>>> = (0..count).map(|_| Mutex::new(None)).collect();
    share_out(count, &|index| {
        let made = make(index);
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(made);
    });
    slots
        .into_iter()
        .filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner))
        .collect()
}

pub fn map<'a, T: Sync, U: Send>(items: &'a [T], make: impl Fn(&'a T) -> U + Sync) -> Vec<U> {
    each(items.len(), |index| make(&items[index]))
}

/// The error is that of the first item to fail, whatever the threads do.
pub fn in_order<'a, T: Sync, U: Send>(
    items: &'a [T],
    make: impl Fn(usize, &'a T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    each(items.len(), |index| make(index, &items[index]))
        .into_iter()
        .collect()
}

fn share_out(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(work);
}
