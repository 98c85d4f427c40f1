//! Memoised stages, in a cache bounded in bytes and in entries.
//!
//! No lock is held while a stage is computed. A job that needs a stage which another live job is
//! computing waits for it; it never waits for a cancelled job.

use std::any::{Any, TypeId};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::control::{Job, Result};

/// Enough to undo a good many edits at once, and few enough that memory levels off soon.
const MAX_ENTRIES: usize = 160;
/// How often a waiting job looks whether it, or the job that it waits for, was cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// An immutable result that the cache can hold.
pub trait Stage: Any + Send + Sync {
    /// The memory that dropping it would free.
    fn memory_bytes(&self) -> usize;
}

/// The stage's type, and the settings that it reads.
#[derive(Clone)]
struct Key {
    stage: TypeId,
    settings: Arc<dyn Settings>,
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        // A key is always equal to itself, even if it holds a NaN.
        let is_same = Arc::ptr_eq(&self.settings, &other.settings);
        is_same || self.stage == other.stage && self.settings.equals(&*other.settings)
    }
}

/// A value of any type that can be compared.
pub trait Settings: Any + Send + Sync {
    fn equals(&self, other: &dyn Settings) -> bool;
}

impl<T: Any + Send + Sync + PartialEq> Settings for T {
    fn equals(&self, other: &dyn Settings) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}

struct Entry {
    key: Key,
    value: Arc<dyn Any + Send + Sync>,
    bytes: usize,
}

#[derive(Default)]
struct Store {
    /// The most recently used is last.
    entries: Vec<Entry>,
    underway: Vec<(Key, Job)>,
}

pub struct Cache {
    budget: usize,
    store: Mutex<Store>,
    finished: Condvar,
}

impl Cache {
    /// Beyond `budget` bytes, only what is in use and the latest value of each stage are kept.
    pub fn new(budget: usize) -> Self {
        Self {
            budget,
            store: Mutex::default(),
            finished: Condvar::new(),
        }
    }

    pub fn get_or_compute<T: Stage>(
        &self,
        settings: impl Settings,
        job: &Job,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = Key {
            stage: TypeId::of::<T>(),
            settings: Arc::new(settings),
        };
        if let Some(value) = self.find_or_claim(&key, job)? {
            return Ok(value.downcast().expect("the key holds the type"));
        }
        let claim = Claim {
            cache: self,
            key,
            job,
        };
        let value = Arc::new(compute()?);
        // What was computed while a cancellation came in may be incomplete.
        job.check()?;
        self.insert(Entry {
            key: claim.key.clone(),
            value: value.clone(),
            bytes: value.memory_bytes(),
        });
        Ok(value)
    }

    fn lock(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn find_or_claim(&self, key: &Key, job: &Job) -> Result<Option<Arc<dyn Any + Send + Sync>>> {
        let mut store = self.lock();
        loop {
            job.check()?;
            if let Some(index) = store.entries.iter().position(|entry| entry.key == *key) {
                store.entries[index..].rotate_left(1);
                return Ok(store.entries.last().map(|entry| Arc::clone(&entry.value)));
            }
            let is_alive = |other: &Job| !other.is_cancelled() && !other.is(job);
            if !store
                .underway
                .iter()
                .any(|(claimed, other)| claimed == key && is_alive(other))
            {
                break;
            }
            store = self
                .finished
                .wait_timeout(store, POLL_INTERVAL)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        store.underway.push((key.clone(), job.quiet()));
        // Room is made first, so that the old value and the new one are not both held.
        let _evicted = store.evict(self.budget, Some(key.stage));
        drop(store);
        Ok(None)
    }

    fn insert(&self, entry: Entry) {
        let mut store = self.lock();
        store.entries.retain(|old| old.key != entry.key);
        store.entries.push(entry);
        let _evicted = store.evict(self.budget, None);
        drop(store);
    }
}

impl Store {
    /// Takes out the oldest entries until the rest fit. The caller drops them, outside the lock.
    fn evict(&mut self, budget: usize, superseded: Option<TypeId>) -> Vec<Entry> {
        let mut bytes: usize = self.entries.iter().map(|entry| entry.bytes).sum();
        let (mut evicted, mut index) = (Vec::new(), 0);
        while index < self.entries.len() && (bytes > budget || self.entries.len() > MAX_ENTRIES) {
            let Entry { key, value, .. } = &self.entries[index];
            let is_latest = self.entries[index + 1..]
                .iter()
                .all(|later| later.key.stage != key.stage);
            if Arc::strong_count(value) > 1 || is_latest && superseded != Some(key.stage) {
                index += 1;
            } else {
                bytes -= self.entries[index].bytes;
                evicted.push(self.entries.remove(index));
            }
        }
        evicted
    }
}

/// A job's notice that it is computing a stage, withdrawn however the computation ends.
struct Claim<'a> {
    cache: &'a Cache,
    key: Key,
    job: &'a Job,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.cache
            .lock()
            .underway
            .retain(|(key, job)| !(*key == self.key && job.is(self.job)));
        self.cache.finished.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Blob(usize);

    impl Stage for Blob {
        fn memory_bytes(&self) -> usize {
            self.0
        }
    }

    /// Whether the blob had to be computed.
    fn misses(cache: &Cache, bytes: usize) -> bool {
        let mut computed = false;
        let compute = || {
            computed = true;
            Ok(Blob(bytes))
        };
        cache
            .get_or_compute(bytes, &Job::silent(), compute)
            .unwrap();
        computed
    }

    #[test]
    fn the_least_recently_used_goes_first_and_the_latest_always_stays() {
        let cache = Cache::new(100);
        let requests = [40, 41, 40, 42, 40, 41, 500, 500];
        assert_eq!(
            requests.map(|bytes| misses(&cache, bytes)),
            [true, true, false, true, false, true, true, false]
        );
    }

    #[test]
    fn a_job_does_not_wait_for_a_cancelled_one() {
        let (cache, abandoned) = (Cache::new(100), Job::silent());
        let outcome = cache.get_or_compute(7_usize, &abandoned, || {
            abandoned.cancel();
            assert!(misses(&cache, 7));
            Ok(Blob(7))
        });
        assert!(outcome.is_err());
        assert!(!misses(&cache, 7));
    }
}
