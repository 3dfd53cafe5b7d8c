//! Subscribers' records in SQLite.

use gsm_ss::Subscriber;
use rusqlite::{Connection, OptionalExtension};
use std::sync::Arc;
use tokio::sync::Mutex;

type Error = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone)]
pub struct Store(Arc<Mutex<Connection>>);

impl Store {
    pub fn open(path: &str) -> rusqlite::Result<Self> {
        let connection = Connection::open(path)?;
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE IF NOT EXISTS subscriber (id INTEGER PRIMARY KEY, record BLOB NOT NULL)")?;
        Ok(Self(Arc::new(Mutex::new(connection))))
    }

    pub async fn load(&self, id: i64) -> Result<Option<Subscriber>, Error> {
        let connection = self.0.lock().await;
        let bytes: Option<Vec<u8>> = tokio::task::block_in_place(|| {
            connection
                .query_one("SELECT record FROM subscriber WHERE id = ?1", [id], |row| row.get(0))
                .optional()
        })?;
        Ok(bytes.map(|bytes| Subscriber::from_stored(&bytes)).transpose()?)
    }

    /// Returns once the record is on disk.
    pub async fn commit(&self, id: i64, record: &Subscriber) -> Result<(), Error> {
        let connection = self.0.lock().await;
        tokio::task::block_in_place(|| {
            connection.execute(
                "INSERT OR REPLACE INTO subscriber VALUES (?1, ?2)",
                (id, record.to_stored().as_ref()),
            )
        })?;
        Ok(())
    }
}
