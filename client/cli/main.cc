#include <openssl/crypto.h>

#include "client/cli/command.h"

int main(int argc, char** argv) {
  // gRPC's threads outlive main, and OpenSSL's clean-up at exit would free what they still use.
  OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
  return headwater::cli::RunProgram(argc, argv);
}
