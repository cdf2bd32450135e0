"""A disk that can fail and lose power, for programs that preload failing_disk.c."""

import os
import random
import struct
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

SECTOR = 512
HEAD = struct.Struct("=3q")


class Write(NamedTuple):
    offset: int
    size_before: int
    old: bytes
    new: bytes


def writes_in(journal: bytes) -> Iterator[Write]:
    """A record that is cut short is of a write that never began."""
    start = 0
    while start + HEAD.size <= len(journal):
        offset, size, size_before = HEAD.unpack_from(journal, start)
        old, start = start + HEAD.size, start + HEAD.size + 2 * size
        if start <= len(journal):
            yield Write(offset, size_before, journal[old : old + size], journal[old + size : start])


def sectors_of(write: Write) -> Iterator[tuple[int, bytes]]:
    start, end = write.offset, write.offset + len(write.new)
    while start < end:
        stop = min(end, (start // SECTOR + 1) * SECTOR)
        yield start, write.new[start - write.offset : stop - write.offset]
        start = stop


class Disk:
    def __init__(self, folder: Path) -> None:
        self.journals = folder / "unflushed"
        self.journals.mkdir()
        # PostgreSQL may run as another user.
        folder.chmod(0o711)
        self.journals.chmod(0o777)
        library = folder / "failing_disk.so"
        source = Path(__file__).with_name("failing_disk.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
        library.chmod(0o755)
        self.environment = {
            "LD_PRELOAD": str(library),
            "FAILING_DISK": str(self.journals),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }
        self.sectors_lost = 0

    def fail(self, how: str) -> None:
        (self.journals / "fault").symlink_to(how)

    def mend(self) -> None:
        (self.journals / "fault").unlink()

    def flush(self) -> None:
        for journal in self.journals.glob("[0-9]*"):
            journal.unlink()

    def lose_power(self, data: Path, chance: random.Random, share_kept: float) -> None:
        """Each unflushed sector in `data` stays with this chance. Its writers must be dead."""
        journals = {int(each.name): each for each in self.journals.glob("[0-9]*")}
        for file in data.rglob("*"):
            journal = journals.get(file.stat().st_ino)
            if journal and (writes := list(writes_in(journal.read_bytes()))):
                self._rewind(file, writes, chance, share_kept)
        self.flush()

    def _rewind(
        self, file: Path, writes: list[Write], chance: random.Random, share_kept: float
    ) -> None:
        with file.open("r+b") as opened:
            for write in reversed(writes):
                os.pwrite(opened.fileno(), write.old, write.offset)
            opened.truncate(writes[0].size_before)
            for write in writes:
                for offset, sector in sectors_of(write):
                    if chance.random() < share_kept:
                        os.pwrite(opened.fileno(), sector, offset)
                    else:
                        self.sectors_lost += 1
