"""Which ids a batch has seen, and which results it has. Most go to disk, so memory stays flat."""

import json
import sqlite3
from collections.abc import Iterator

from gpu_subsetsum.batch.tasks import Id

_MOST_RECENT = 1 << 17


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
        self._recent: dict[Id, str] = {}  # Seen, and not yet in the table.
        self._has_seen = self.has_saved = False

    def claim(self, name: Id, place: str) -> str | None:
        """Note an id of the input. Returns where it stood before, if it did."""
        if name in self._recent:
            return self._recent[name]
        query = "SELECT place FROM seen WHERE id = ?"
        if self._has_seen and (row := self._db.execute(query, (json.dumps(name),)).fetchone()):
            return bytes(row[0]).decode()
        self._recent[name] = place
        if len(self._recent) >= _MOST_RECENT:
            self._store_recent()
        return None

    def _store_recent(self) -> None:
        rows = (
            (json.dumps(name), at.encode(errors="replace")) for name, at in self._recent.items()
        )
        self._db.executemany("INSERT INTO seen VALUES (?, ?)", rows)
        self._recent, self._has_seen = {}, True

    def note_saved(self, name: Id, line: int, fingerprint: str | None, status: str) -> None:
        """Note a line of the output. Without a fingerprint it stands for no task."""
        self.outdate(name)
        self.has_saved = True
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
        self._store_recent()
        self._db.execute(
            "INSERT OR IGNORE INTO outdated SELECT line FROM saved "
            "WHERE status = 'error' AND id NOT IN (SELECT id FROM seen)"
        )

    def outdated_lines(self) -> Iterator[int]:
        return (line for (line,) in self._db.execute("SELECT line FROM outdated ORDER BY line"))

    def close(self) -> None:
        self._db.close()
