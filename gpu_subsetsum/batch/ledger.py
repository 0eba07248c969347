"""Which ids a batch has seen, and which results it has. Kept on disk, so memory stays flat."""

import json
import sqlite3
from collections.abc import Iterator

from gpu_subsetsum.batch.tasks import Id


class Ledger:
    def __init__(self) -> None:
        # An empty name gives a private temporary file, which goes even if the process is killed.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.executescript(
            "PRAGMA journal_mode = OFF;"
            "CREATE TABLE seen (id TEXT PRIMARY KEY, place BLOB) WITHOUT ROWID;"
            "CREATE TABLE saved (id TEXT PRIMARY KEY, line INTEGER, fingerprint TEXT, status TEXT)"
            "WITHOUT ROWID;"
            "CREATE TABLE outdated (line INTEGER PRIMARY KEY);"
        )

    def claim(self, name: Id, place: str) -> str | None:
        """Note an id of the input. Returns where it stood before, if it did."""
        row = json.dumps(name), place.encode(errors="replace")
        if self._db.execute("INSERT OR IGNORE INTO seen VALUES (?, ?)", row).rowcount:
            return None
        (earlier,) = self._db.execute("SELECT place FROM seen WHERE id = ?", row[:1]).fetchone()
        return bytes(earlier).decode()

    def note_saved(self, name: Id, line: int, fingerprint: str | None, status: str) -> None:
        """Note a line of the output. Without a fingerprint it stands for no task."""
        self.outdate(name)
        row = json.dumps(name), line, fingerprint, status
        self._db.execute("INSERT OR REPLACE INTO saved VALUES (?, ?, ?, ?)", row)

    def saved_status(self, name: Id, fingerprint: str) -> str | None:
        query = "SELECT status FROM saved WHERE id = ? AND fingerprint = ?"
        found = self._db.execute(query, (json.dumps(name), fingerprint)).fetchone()
        return found[0] if found else None

    def outdate(self, name: Id) -> None:
        query = "INSERT OR IGNORE INTO outdated SELECT line FROM saved WHERE id = ?"
        self._db.execute(query, (json.dumps(name),))

    def outdate_orphaned_errors(self) -> None:
        """An error whose line has left the input, as a mended one has, no longer holds."""
        self._db.execute(
            "INSERT OR IGNORE INTO outdated SELECT line FROM saved "
            "WHERE status = 'error' AND id NOT IN (SELECT id FROM seen)"
        )

    def outdated_lines(self) -> Iterator[int]:
        return (line for (line,) in self._db.execute("SELECT line FROM outdated ORDER BY line"))

    def close(self) -> None:
        self._db.close()
