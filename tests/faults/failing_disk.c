// Preloaded into a server, to make its disk fail on demand. The fault is in force while the
// symbolic link named by $FAILING_DISK exists, and its target says which: full, write or flush.
#define _GNU_SOURCE
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int InForce(const char* fault) {
  char target[8] = {0};
  const char* link = getenv("FAILING_DISK");
  return link != NULL && readlink(link, target, sizeof target - 1) > 0 && !strcmp(target, fault);
}

static int Fail(int code) {
  errno = code;
  return -1;
}

ssize_t pwrite64(int file, const void* bytes, size_t size, off64_t offset) {
  if (InForce("full")) return Fail(ENOSPC);
  if (!InForce("write")) return syscall(SYS_pwrite64, file, bytes, size, offset);
  // A torn write: half of it lands.
  syscall(SYS_pwrite64, file, bytes, size / 2, offset);
  return Fail(EIO);
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  return pwrite64(file, bytes, size, offset);
}

int fsync(int file) { return InForce("flush") ? Fail(EIO) : (int)syscall(SYS_fsync, file); }

int fdatasync(int file) { return InForce("flush") ? Fail(EIO) : (int)syscall(SYS_fdatasync, file); }
