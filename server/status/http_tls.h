#pragma once

#include <openssl/ssl.h>

#include <memory>

#include "absl/status/statusor.h"
#include "server/status/status_server.h"

namespace headwater::server {

using TlsContext = std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)>;

// Null without a certificate.
absl::StatusOr<TlsContext> MakeTlsContext(const StatusServer::Options& options);

}  // namespace headwater::server
