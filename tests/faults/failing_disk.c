// Preloaded into a server or a database, to make its disk fail on demand. $FAILING_DISK is a
// folder.
//
// While the symbolic link `fault` is there, its target names the fault: full, write, flush, or lie
// for a flush that does nothing. The other files there, one for each inode, hold the writes that
// have not been flushed, with the bytes that they replaced. disk.py undoes them when power is lost.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

// Long enough for faults to fall between a write and its flush.
enum { kFlushMicroseconds = 1000 };

static int InForce(const char* fault) {
  char link[PATH_MAX];
  char target[8] = {0};
  snprintf(link, sizeof link, "%s/fault", getenv("FAILING_DISK"));
  return readlink(link, target, sizeof target - 1) > 0 && !strcmp(target, fault);
}

static int Fail(int code) {
  errno = code;
  return -1;
}

static const char* JournalOf(const struct stat* file, char path[PATH_MAX]) {
  snprintf(path, PATH_MAX, "%s/%ju", getenv("FAILING_DISK"), (uintmax_t)file->st_ino);
  return path;
}

// This needs no descriptor, so it works in a shortage of them.
static void ClearJournal(const struct stat* file) {
  char path[PATH_MAX];
  syscall(SYS_truncate, JournalOf(file, path), 0);
}

// A record is the offset, the size, the file's size before, the old bytes and the new ones.
static void Record(int journal, int file, const void* bytes, size_t size, off_t offset) {
  struct stat before;
  void* old = calloc(size, 1);
  if (old != NULL && fstat(file, &before) == 0 && pread(file, old, size, offset) >= 0) {
    int64_t head[] = {offset, (int64_t)size, before.st_size};
    const struct iovec parts[] = {{head, sizeof head}, {old, size}, {(void*)bytes, size}};
    if (writev(journal, parts, 3) < 0) abort();
  }
  free(old);
}

// A write that cannot be recorded stays, as any unflushed write may.
static ssize_t Write(int file, const void* bytes, size_t size, off_t offset) {
  struct stat status;
  char path[PATH_MAX];
  if (fstat(file, &status) != 0) return -1;
  const int journal =
      open(JournalOf(&status, path), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  if (journal >= 0 && TEMP_FAILURE_RETRY(flock(journal, LOCK_EX)) == 0) {
    Record(journal, file, bytes, size, offset);
  }
  const ssize_t written = syscall(SYS_pwrite64, file, bytes, size, offset);
  const int error = errno;
  if (journal >= 0) close(journal);
  errno = error;
  return written;
}

ssize_t pwrite64(int file, const void* bytes, size_t size, off64_t offset) {
  if (InForce("full")) return Fail(ENOSPC);
  if (!InForce("write")) return Write(file, bytes, size, offset);
  // A torn write: half of it lands.
  Write(file, bytes, size / 2, offset);
  return Fail(EIO);
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  return pwrite64(file, bytes, size, offset);
}

int fsync(int file) {
  struct stat status;
  if (InForce("flush")) return Fail(EIO);
  if (fstat(file, &status) != 0) return -1;
  char path[PATH_MAX];
  if (access(JournalOf(&status, path), F_OK) != 0 || InForce("lie")) return 0;
  usleep(kFlushMicroseconds);
  ClearJournal(&status);
  return 0;
}

int fdatasync(int file) { return fsync(file); }

// What follows takes effect at once, and ends the journal of the file that it cuts or removes.

int ftruncate64(int file, off64_t size) {
  struct stat status;
  if (fstat(file, &status) == 0) ClearJournal(&status);
  return (int)syscall(SYS_ftruncate, file, size);
}

int ftruncate(int file, off_t size) { return ftruncate64(file, size); }

static void ClearJournalIfLastName(const char* name) {
  struct stat status;
  if (lstat(name, &status) == 0 && status.st_nlink == 1) ClearJournal(&status);
}

int unlink(const char* name) {
  ClearJournalIfLastName(name);
  return unlinkat(AT_FDCWD, name, 0);
}

int rename(const char* from, const char* to) {
  ClearJournalIfLastName(to);
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
