//! Subscribers' records in SQLite. Changes gather in memory, and go to disk together.

use crate::Error;
use gsm_ss::FullRecord;
use rusqlite::{Connection, OptionalExtension};
use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::path::Path;

const SET_UP: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    CREATE TABLE IF NOT EXISTS subscriber (id INTEGER PRIMARY KEY, record BLOB NOT NULL)";

pub struct Store {
    connection: Connection,
    changed: HashMap<i64, Vec<u8>>,
    count: i64,
    /// How many of the changed records are not on disk at all.
    newcomers: i64,
    most: i64,
    _lock: File,
}

/// Two services would each count wrong passwords for themselves. The system frees the lock however
/// its holder ends.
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
    pub fn load(&self, id: i64) -> Result<Option<FullRecord>, Error> {
        if let Some(bytes) = self.changed.get(&id) {
            return Ok(Some(FullRecord::from_stored(bytes)?));
        }
        let mut query = self
            .connection
            .prepare_cached("SELECT record FROM subscriber WHERE id = ?1")?;
        let bytes: Option<Vec<u8>> = query.query_one([id], |row| row.get(0)).optional()?;
        Ok(bytes.map(|own| FullRecord::from_stored(&own)).transpose()?)
    }

    pub fn is_changed(&self, id: i64) -> bool {
        self.changed.contains_key(&id)
    }

    pub fn change(&mut self, id: i64, record: &FullRecord) {
        self.changed.insert(id, record.to_stored().as_ref().into());
    }

    pub fn add(&mut self, id: i64, record: &FullRecord) -> Result<(), Error> {
        if self.count + self.newcomers >= self.most {
            return Err("there is no room for another subscriber".into());
        }
        self.newcomers += 1;
        self.change(id, record);
        Ok(())
    }

    /// Returns once the changes are on disk. If that fails they are all lost, and it gives their ids.
    pub fn commit(&mut self) -> Vec<i64> {
        let changed = std::mem::take(&mut self.changed);
        let newcomers = std::mem::take(&mut self.newcomers);
        if changed.is_empty() {
            return Vec::new();
        }
        if let Err(error) = self.write(&changed) {
            eprintln!("cannot commit: {error}");
            return changed.into_keys().collect();
        }
        self.count += newcomers;
        Vec::new()
    }

    fn write(&mut self, records: &HashMap<i64, Vec<u8>>) -> rusqlite::Result<()> {
        let transaction = self.connection.transaction()?;
        for record in records {
            let mut insert =
                transaction.prepare_cached("INSERT OR REPLACE INTO subscriber VALUES (?1, ?2)")?;
            insert.execute(record)?;
        }
        transaction.commit()
    }
}
