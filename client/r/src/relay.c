// The socket between a forked worker and its helper process: see R/relay.R.
#include <errno.h>
#include <spawn.h>
#include <sys/socket.h>
#include <unistd.h>

#include "bridge.h"

extern char** environ;

// Starts a command whose standard input is the other end of the socket that this returns.
SEXP r_spawn(SEXP command) {
  const char** words = new_words(Rf_length(command) + 1);
  for (int i = 0; i < Rf_length(command); ++i) words[i] = Rf_translateChar(STRING_ELT(command, i));
  words[Rf_length(command)] = NULL;
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    fail(HW_RESOURCE_EXHAUSTED, "client: no socket for a helper process: %s", strerror(errno));
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  const int error = posix_spawnp(&(pid_t){0}, words[0], &actions, NULL, (char**)words, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) {
    close(ends[0]);
    fail(HW_RESOURCE_EXHAUSTED, "client: a helper process did not start: %s", strerror(error));
  }
  return Rf_ScalarInteger(ends[0]);
}

// False once the other end has gone.
static bool transfer(SEXP socket, bool sending, void* bytes, size_t count) {
  const int end = Rf_asInteger(socket);
  for (char* at = bytes; count != 0;) {
    const ssize_t done = sending ? send(end, at, count, MSG_NOSIGNAL) : recv(end, at, count, 0);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) return false;
    at += done;
    count -= done;
  }
  return true;
}

SEXP r_send(SEXP socket, SEXP message) {
  R_xlen_t length = XLENGTH(message);
  return Rf_ScalarLogical(transfer(socket, true, &length, sizeof length) &&
                          transfer(socket, true, RAW(message), length));
}

SEXP r_receive(SEXP socket) {
  R_xlen_t length = 0;
  if (!transfer(socket, false, &length, sizeof length)) return R_NilValue;
  SEXP message = Rf_allocVector(RAWSXP, length);
  return transfer(socket, false, RAW(message), length) ? message : R_NilValue;
}
