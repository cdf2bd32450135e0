#include "server/status/http_server.h"

#include <fcntl.h>
#include <httplib.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>

#include <array>
#include <atomic>
#include <chrono>
#include <semaphore>
#include <thread>

#include "core/base/status.h"
#include "core/base/text.h"

namespace headwater::server {
namespace {

constexpr int kHttpThreads = 16;
constexpr size_t kMaxRequestBytes = 16 << 10;
constexpr auto kTimeToAsk = std::chrono::seconds(5);
constexpr auto kTimeToReceive = std::chrono::seconds(30);
constexpr int kStopCheckMilliseconds = 50;

using TlsContext = std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)>;

// Null without a certificate.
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

// One request and its reply. The library's own streams bound neither a request's size nor its
// total time, cannot be cut off at a stop, and fail once a process has 1,024 open files.
class BoundedConnection : public httplib::Stream {
 public:
  BoundedConnection(int socket, SSL_CTX* tls, const std::atomic<bool>& stopping)
      : socket_(socket), tls_(tls != nullptr ? SSL_new(tls) : nullptr), stopping_(stopping) {
    fcntl(socket_, F_SETFL, fcntl(socket_, F_GETFL) | O_NONBLOCK);
    if (tls_ != nullptr) {
      SSL_set_fd(tls_, socket_);
      SSL_set_accept_state(tls_);
    }
    broken_ = tls != nullptr && tls_ == nullptr;
  }
  BoundedConnection(const BoundedConnection&) = delete;
  BoundedConnection& operator=(const BoundedConnection&) = delete;
  ~BoundedConnection() override {
    if (tls_ != nullptr && !broken_) SSL_shutdown(tls_);
    SSL_free(tls_);
    close(socket_);
  }

  ssize_t read(char* data, size_t size) override {
    if (handed_on_ == received_) {
      const size_t room = request_.size() - received_;
      if (room == 0) return -1;
      char* next = request_.data() + received_;
      const ssize_t count = Retry(POLLIN, kTimeToAsk, [&]() -> ssize_t {
        return tls_ != nullptr ? SSL_read(tls_, next, static_cast<int>(room))
                               : recv(socket_, next, room, 0);
      });
      if (count <= 0) return count;
      received_ += static_cast<size_t>(count);
    }
    size = std::min(size, received_ - handed_on_);
    std::copy_n(request_.data() + handed_on_, size, data);
    handed_on_ += size;
    return static_cast<ssize_t>(size);
  }

  ssize_t write(const char* data, size_t size) override {
    const ssize_t count = Retry(POLLOUT, kTimeToReceive, [&]() -> ssize_t {
      return tls_ != nullptr ? SSL_write(tls_, data, static_cast<int>(size))
                             : send(socket_, data, size, MSG_NOSIGNAL);
    });
    return count == 0 && size > 0 ? -1 : count;
  }

  bool is_readable() const override { return !broken_; }
  bool is_writable() const override { return !broken_; }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return INVALID_SOCKET; }

 private:
  template <typename Transfer>
  ssize_t Retry(int events, std::chrono::seconds limit, Transfer transfer) {
    while (!broken_ && !stopping_ && std::chrono::steady_clock::now() - start_ < limit) {
      ERR_clear_error();
      const ssize_t count = transfer();
      if (count > 0) return count;
      if (tls_ != nullptr) {
        const int error = SSL_get_error(tls_, static_cast<int>(count));
        if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) break;
        events = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
      } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        break;
      }
      pollfd wanted{socket_, static_cast<int16_t>(events), 0};
      poll(&wanted, 1, kStopCheckMilliseconds);
    }
    broken_ = true;
    return -1;
  }

  const int socket_;
  SSL* const tls_;
  const std::atomic<bool>& stopping_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool broken_ = false;
  std::array<char, kMaxRequestBytes> request_{};
  size_t received_ = 0;
  size_t handed_on_ = 0;
};

// Connections beyond the threads wait in the kernel's queue, where they hold no file of ours.
class BoundedPool : public httplib::TaskQueue {
 public:
  void enqueue(std::function<void()> task) override {
    idle_.acquire();
    pool_.enqueue([this, task = std::move(task)] {
      task();
      idle_.release();
    });
  }
  void shutdown() override { pool_.shutdown(); }

 private:
  std::counting_semaphore<kHttpThreads> idle_{kHttpThreads};
  httplib::ThreadPool pool_{kHttpThreads};
};

// The library's constructor ignores SIGPIPE, as SSL_write needs.
class LibraryServer final : public HttpServer, private httplib::Server {
 public:
  LibraryServer(TlsContext tls, HttpServer::Handler handler)
      : tls_(std::move(tls)), handler_(std::move(handler)) {
    new_task_queue = [] { return new BoundedPool; };
    // In place of the default, SO_REUSEPORT, which would let a second server share the port.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      Answer(request, response);
      return HandlerResponse::Handled;
    });
  }

  ~LibraryServer() override {
    stopping_ = true;
    if (!thread_.joinable()) return;
    // Until the thread has begun to listen, stop() does nothing.
    while (!is_running() && !finished_) std::this_thread::yield();
    stop();
    thread_.join();
  }

  bool Listen(const std::string& host, int port) {
    errno = 0;
    port_ = port == 0 ? bind_to_any_port(host) : (bind_to_port(host, port) ? port : -1);
    if (port_ < 0) return false;
    ::listen(svr_sock_, SOMAXCONN);  // The library's queue holds five.
    thread_ = std::thread([this] {
      listen_after_bind();
      finished_ = true;
    });
    return true;
  }

  int port() const override { return port_; }

 private:
  bool process_and_close_socket(socket_t socket) override {
    BoundedConnection connection(socket, tls_.get(), stopping_);
    bool closed = false;
    return process_request(connection, true, closed, [](httplib::Request& request) {
      // Brotli at the library's setting takes a second for a page of plots.
      request.headers.erase("Accept-Encoding");
      request.ranges.clear();
    });
  }

  void Answer(const httplib::Request& request, httplib::Response& response) const {
    const HttpResponse answer = request.method == "GET" || request.method == "HEAD"
                                    ? handler_({request.path,
                                                {request.params.begin(), request.params.end()},
                                                request.get_header_value("Authorization")})
                                    : HttpResponse{.code = 405,
                                                   .body = "The status page is read-only.\n",
                                                   .headers = {{"Allow", "GET, HEAD"}}};
    response.status = answer.code;
    response.set_content(answer.body, answer.type);
    for (const auto& [name, value] : answer.headers) response.set_header(name, value);
  }

  TlsContext tls_;
  HttpServer::Handler handler_;
  int port_ = -1;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> finished_ = false;
  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const StatusServer::Options& options,
                                                              Handler handler) {
  HW_ASSIGN_OR_RETURN(TlsContext tls, MakeTlsContext(options));
  auto server = std::make_unique<LibraryServer>(std::move(tls), std::move(handler));
  if (!server->Listen(options.listen.host, options.listen.port)) {
    return absl::UnavailableError(absl::StrCat(
        "http: cannot listen on ", options.listen.ToString(), ": ",
        errno == EADDRINUSE ? "the port is in use" : "no such address here, or no permission",
        "; choose another with --http"));
  }
  return server;
}

}  // namespace headwater::server
