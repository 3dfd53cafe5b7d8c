//! Subscribers' records in SQLite. Changes gather in memory, and go to disk together.

use crate::Error;
use gsm_ss::{HlrSubscriber, Plmn, Stored};
use rusqlite::{Connection, OpenFlags, OptionalExtension};
use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::path::Path;
use std::sync::Mutex;

const SET_UP: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    CREATE TABLE IF NOT EXISTS subscriber (id INTEGER PRIMARY KEY, record BLOB NOT NULL)";
const INSERT: &str = "INSERT OR REPLACE INTO subscriber VALUES (?1, ?2)";
const DELETE: &str = "DELETE FROM subscriber WHERE id = ?1";

pub struct Store {
    connection: Connection,
    /// A record that is deleted is `None`.
    changed: HashMap<i64, Option<Vec<u8>>>,
    count: i64,
    /// By how many the changes raise the count.
    newcomers: i64,
    most: i64,
    _lock: File,
}

/// Two services on one database would count wrong passwords separately. The operating system frees the lock
/// however this process ends.
fn lock(database: &Path) -> Result<File, Error> {
    let mut options = File::options();
    options.create(true).append(true);
    // The records hold passwords.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.open(database)?;
    let mut path = database.canonicalize()?.into_os_string();
    path.push(".lock");
    let file = options.open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err("another hlr_service is using it".into()),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}

impl Store {
    pub fn open(path: &Path, most: i64) -> Result<Self, Error> {
        let open = || -> Result<Self, Error> {
            let _lock = lock(path)?;
            let connection = Connection::open(path)?;
            connection.execute_batch(SET_UP)?;
            Ok(Self {
                count: connection
                    .query_one("SELECT count(*) FROM subscriber", [], |row| row.get(0))?,
                connection,
                changed: HashMap::new(),
                newcomers: 0,
                most,
                _lock,
            })
        };
        open().map_err(|error| format!("cannot open {}: {error}", path.display()).into())
    }

    /// The record with its latest change, committed or not.
    pub fn load(&self, id: i64, plmn: &Plmn) -> Result<Option<HlrSubscriber>, Error> {
        let open = |bytes: &Option<Vec<u8>>| {
            let subscriber = bytes
                .as_ref()
                .map(|bytes| HlrSubscriber::from_stored(bytes, plmn));
            Ok(subscriber.transpose()?)
        };
        if let Some(bytes) = self.changed.get(&id) {
            return open(bytes);
        }
        let mut query = self
            .connection
            .prepare_cached("SELECT record FROM subscriber WHERE id = ?1")?;
        open(&query.query_one([id], |row| row.get(0)).optional()?)
    }

    pub fn is_changed(&self, id: i64) -> bool {
        self.changed.contains_key(&id)
    }

    pub fn change(&mut self, id: i64, record: &Stored) {
        self.changed.insert(id, Some(record.as_ref().into()));
    }

    pub fn add(&mut self, id: i64, record: &Stored) -> Result<(), Error> {
        if self.count + self.newcomers >= self.most {
            return Err("there is no room for another subscriber".into());
        }
        self.newcomers += 1;
        self.change(id, record);
        Ok(())
    }

    /// Deletes a record, even one that cannot be opened. It gives whether there was one.
    pub fn delete(&mut self, id: i64) -> Result<bool, Error> {
        let is_known = match self.changed.get(&id) {
            Some(bytes) => bytes.is_some(),
            None => is_stored(&self.connection, id)?,
        };
        if is_known {
            self.newcomers -= 1;
            self.changed.insert(id, None);
        }
        Ok(is_known)
    }

    /// Returns once the changes are on disk. If that fails they are all lost, and it gives their ids.
    pub fn commit(&mut self) -> Vec<i64> {
        let changed = std::mem::take(&mut self.changed);
        let newcomers = std::mem::take(&mut self.newcomers);
        if changed.is_empty() {
            return Vec::new();
        }
        if let Err(error) = self.write(&changed) {
            tracing::error!(%error, "cannot commit");
            return changed.into_keys().collect();
        }
        self.count += newcomers;
        Vec::new()
    }

    fn write(&mut self, records: &HashMap<i64, Option<Vec<u8>>>) -> rusqlite::Result<()> {
        let transaction = self.connection.transaction()?;
        for (id, record) in records {
            match record {
                Some(record) => transaction.prepare_cached(INSERT)?.execute((id, record))?,
                None => transaction.prepare_cached(DELETE)?.execute([id])?,
            };
        }
        transaction.commit()
    }
}

fn is_stored(connection: &Connection, id: i64) -> rusqlite::Result<bool> {
    let mut query = connection.prepare_cached("SELECT 1 FROM subscriber WHERE id = ?1")?;
    query.exists([id])
}

/// Lets a connection look up which subscribers are ours, without waiting for the register's next commit.
pub struct Directory(Mutex<Connection>);

impl Directory {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        Ok(Self(Mutex::new(connection)))
    }

    /// On a database error the subscriber counts as ours, so that none of their messages goes upstream.
    pub fn has(&self, id: i64) -> bool {
        let Ok(connection) = self.0.lock() else {
            return true;
        };
        is_stored(&connection, id).unwrap_or(true)
    }
}
