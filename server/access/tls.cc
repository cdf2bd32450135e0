#include "server/access/tls.h"

#include <grpcpp/security/server_credentials.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include "core/base/status.h"
#include "server/access/secret_file.h"

namespace headwater::server {
namespace {

template <typename Object>
using OpensslPtr = std::unique_ptr<Object, void (*)(Object*)>;

template <typename Object>
OpensslPtr<Object> ReadPem(const std::string& pem,
                           Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
                           void (*release)(Object*)) {
  const OpensslPtr<BIO> text(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree);
  // OpenSSL would otherwise ask for a passphrase on the terminal.
  const auto no_passphrase = [](char*, int, int, void*) { return -1; };
  OpensslPtr<Object> object(read(text.get(), nullptr, no_passphrase, nullptr), release);
  ERR_clear_error();
  return object;
}

absl::StatusOr<OpensslPtr<X509>> ReadCertificate(absl::string_view flag, const std::string& pem) {
  OpensslPtr<X509> certificate = ReadPem(pem, PEM_read_bio_X509, X509_free);
  if (certificate == nullptr) return core::Invalid(flag, "must be a PEM certificate");
  return certificate;
}

absl::Status CheckKeyPair(const std::string& certificate_pem, const std::string& key_pem) {
  HW_ASSIGN_OR_RETURN(const auto certificate, ReadCertificate("--tls-cert", certificate_pem));
  if (X509_cmp_current_time(X509_get0_notAfter(certificate.get())) < 0) {
    return core::Invalid("--tls-cert", "has expired");
  }
  const OpensslPtr<EVP_PKEY> key = ReadPem(key_pem, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (key == nullptr) {
    return core::Invalid("--tls-key", "must be a PEM private key with no passphrase");
  }
  if (X509_check_private_key(certificate.get(), key.get()) != 1) {
    return core::Invalid("--tls-key", "is not the key of --tls-cert");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> ServerCredentials(const TlsFiles& files) {
  if (files.cert.empty() && files.key.empty() && files.client_ca.empty()) {
    return grpc::InsecureServerCredentials();
  }
  if (files.cert.empty() || files.key.empty()) {
    return core::Invalid(files.cert.empty() ? "--tls-cert" : "--tls-key",
                         "TLS needs both --tls-cert and --tls-key");
  }
  grpc::SslServerCredentialsOptions options(
      files.client_ca.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                              : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  auto& pair = options.pem_key_cert_pairs.emplace_back();
  HW_ASSIGN_OR_RETURN(pair.cert_chain, ReadSecretFile("--tls-cert", files.cert));
  HW_ASSIGN_OR_RETURN(pair.private_key, ReadSecretFile("--tls-key", files.key));
  HW_RETURN_IF_ERROR(CheckKeyPair(pair.cert_chain, pair.private_key));
  if (!files.client_ca.empty()) {
    HW_ASSIGN_OR_RETURN(options.pem_root_certs, ReadSecretFile("--tls-client-ca", files.client_ca));
    HW_RETURN_IF_ERROR(ReadCertificate("--tls-client-ca", options.pem_root_certs).status());
  }
  return grpc::SslServerCredentials(options);
}

}  // namespace headwater::server
