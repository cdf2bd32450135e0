#include "server/status/http_tls.h"

#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::server {

absl::StatusOr<TlsContext> MakeTlsContext(const StatusServer::Options& options) {
  if (options.tls_cert.empty()) return TlsContext(nullptr, SSL_CTX_free);
  TlsContext context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (context == nullptr) return absl::InternalError("OpenSSL cannot start");
  SSL_CTX* tls = context.get();
  SSL_CTX_set_min_proto_version(tls, TLS1_2_VERSION);
  SSL_CTX_set_session_cache_mode(tls, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(tls, SSL_OP_NO_TICKET);
  if (SSL_CTX_use_certificate_chain_file(tls, options.tls_cert.c_str()) != 1) {
    return core::Invalid("tls-cert", "no PEM certificate in ", core::Quoted(options.tls_cert));
  }
  if (SSL_CTX_use_PrivateKey_file(tls, options.tls_key.c_str(), SSL_FILETYPE_PEM) != 1) {
    return core::Invalid("tls-key", "no key for the certificate in ",
                         core::Quoted(options.tls_key));
  }
  if (!options.tls_client_ca.empty()) {
    if (SSL_CTX_load_verify_locations(tls, options.tls_client_ca.c_str(), nullptr) != 1) {
      return core::Invalid("tls-client-ca", "no PEM certificate in ",
                           core::Quoted(options.tls_client_ca));
    }
    SSL_CTX_set_verify(tls, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  }
  return context;
}

}  // namespace headwater::server
