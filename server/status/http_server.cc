#include "server/status/http_server.h"

#include <spdlog/spdlog.h>
#include <sys/resource.h>

// Boost 1.74's Asio needs std::exchange declared.
#include <utility>
// clang-format off
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
// clang-format on

#include <algorithm>
#include <atomic>
#include <chrono>
#include <list>
#include <optional>
#include <thread>

#include "core/base/status.h"
#include "server/access/listening_sockets.h"
#include "server/status/http_tls.h"

namespace headwater::server {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

constexpr uint32_t kMaxRequestBytes = 16 << 10;
constexpr size_t kMaxHttpConnections = 512;
constexpr auto kTimeToAsk = std::chrono::seconds(5);
constexpr auto kTimeToReceive = std::chrono::seconds(30);
constexpr auto kTimeToHangUp = std::chrono::seconds(2);
constexpr auto kPauseAfterFailedAccept = std::chrono::milliseconds(50);

// Most of the process's descriptors are left to gRPC.
size_t HttpConnectionLimit() {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return kMaxHttpConnections;
  return std::clamp<size_t>(files.rlim_cur / 8, 2, kMaxHttpConnections);
}

class HttpConnection;
using HttpConnections = std::list<std::shared_ptr<HttpConnection>>;

struct HandlerThread {
  asio::thread_pool thread{1};
  size_t waiting = 0;
};

// What the connections share. It is changed only on the thread that runs `io`.
struct HttpSite {
  HttpServer::Handler handler;
  std::optional<asio::ssl::context> tls;
  asio::io_context io{1};
  HttpConnections connections;  // Oldest first.
  std::map<std::string, HandlerThread> urgent;
  HandlerThread ordinary;
};

// One request and its reply, each within a time limit.
class HttpConnection : public std::enable_shared_from_this<HttpConnection> {
 public:
  HttpConnection(HttpSite& site, tcp::socket socket)
      : site_(site), socket_(std::move(socket)), deadline_(site.io) {
    parser_.header_limit(kMaxRequestBytes);
  }

  void Start() {
    place_ = site_.connections.insert(site_.connections.end(), shared_from_this());
    CloseAfter(kTimeToAsk);
    if (!site_.tls) return Read();
    tls_.emplace(socket_, *site_.tls);
    tls_->async_handshake(
        asio::ssl::stream_base::server,
        [self = shared_from_this()](error_code error) { error ? self->Close() : self->Read(); });
  }

  // The caller must hold the connection.
  void Close() {
    if (closed_.exchange(true)) return;
    error_code ignored;
    socket_.close(ignored);
    deadline_.cancel();
    site_.connections.erase(place_);
  }

 private:
  template <typename Use>
  void WithStream(Use use) {
    tls_ ? use(*tls_) : use(socket_);
  }

  void CloseAfter(std::chrono::seconds time) {
    deadline_.expires_after(time);
    deadline_.async_wait([self = shared_from_this()](error_code cancelled) {
      if (!cancelled) self->Close();
    });
  }

  void Read() {
    WithStream([this](auto& stream) {
      http::async_read_header(
          stream, received_, parser_,
          [self = shared_from_this()](error_code error, size_t) { self->Answer(error); });
    });
  }

  void Answer(error_code error) {
    if (closed_ || (error && received_.size() == 0 && !parser_.got_some())) return Close();
    CloseAfter(kTimeToReceive);
    if (error == http::error::header_limit) return Write({431, "The request is over 16 KiB.\n"});
    if (error) return Write({400, "This is not an HTTP request for a page.\n"});
    const auto& asked = parser_.get();
    if (asked.method() != http::verb::get && asked.method() != http::verb::head) {
      return Write({.code = 405,
                    .body = "The status page is read-only.\n",
                    .headers = {{"Allow", "GET, HEAD"}}});
    }
    HttpRequest request = HttpRequest::FromTarget(std::string(asked.target()));
    request.authorization = std::string(asked[http::field::authorization]);
    Handle(std::move(request));
  }

  void Handle(HttpRequest request) {
    const auto urgent = site_.urgent.find(request.path);
    HandlerThread& runner = urgent == site_.urgent.end() ? site_.ordinary : urgent->second;
    if (runner.waiting >= kMaxHttpConnections) return Write({503, "Too many requests wait.\n"});
    ++runner.waiting;
    asio::post(runner.thread, [self = shared_from_this(), request = std::move(request),
                               &runner]() mutable {
      HttpResponse response = self->closed_ ? HttpResponse{} : self->RunHandler(request);
      asio::io_context& io = self->site_.io;
      asio::post(io, [self = std::move(self), response = std::move(response), &runner]() mutable {
        --runner.waiting;
        self->Write(std::move(response));
      });
    });
  }

  HttpResponse RunHandler(const HttpRequest& request) const {
    try {
      return site_.handler(request);
    } catch (const std::bad_alloc&) {
      return {503, "The server is out of memory.\n"};
    } catch (const std::exception&) {
      return {500, "The page could not be made.\n"};
    }
  }

  void Write(HttpResponse response) {
    if (closed_) return;
    reply_.result(static_cast<unsigned>(response.code));
    reply_.keep_alive(false);
    reply_.set(http::field::content_type, response.type);
    for (const auto& [name, value] : response.headers) reply_.set(name, value);
    reply_.content_length(response.body.size());
    if (parser_.get().method() != http::verb::head) reply_.body() = std::move(response.body);
    WithStream([this](auto& stream) {
      http::async_write(stream, reply_, [self = shared_from_this()](error_code error, size_t) {
        error || self->closed_ ? self->Close() : self->HangUp();
      });
    });
  }

  // To close with input unread would reset the connection, and could lose the reply.
  void HangUp() {
    reply_ = {};
    CloseAfter(kTimeToHangUp);
    if (tls_)
      return tls_->async_shutdown([self = shared_from_this()](error_code) { self->Drain(); });
    Drain();
  }

  void Drain() {
    error_code ignored;
    socket_.shutdown(tcp::socket::shutdown_send, ignored);
    received_.clear();
    socket_.async_read_some(received_.prepare(kMaxRequestBytes),
                            [self = shared_from_this()](error_code error, size_t) {
                              error ? self->Close() : self->Drain();
                            });
  }

  HttpSite& site_;
  HttpConnections::iterator place_;
  tcp::socket socket_;
  std::optional<asio::ssl::stream<tcp::socket&>> tls_;
  asio::steady_timer deadline_;
  boost::beast::flat_buffer received_;
  http::request_parser<http::empty_body> parser_;
  http::response<http::string_body> reply_;
  std::atomic<bool> closed_ = false;
};

class HttpAcceptor {
 public:
  HttpAcceptor(HttpSite& site, ListeningSockets::Socket listening)
      : site_(site),
        acceptor_(site.io, listening.ipv6 ? tcp::v6() : tcp::v4(), listening.descriptor),
        pause_(site.io) {}

  void Accept() {
    acceptor_.async_accept([this](error_code error, tcp::socket socket) {
      if (error) {
        // Most likely there is no descriptor to spare. The caller waits in the kernel's queue.
        pause_.expires_after(kPauseAfterFailedAccept);
        return pause_.async_wait([this](error_code) { Accept(); });
      }
      // The oldest makes room, so that idle connections cannot keep a probe out.
      if (site_.connections.size() >= limit_) std::shared_ptr(site_.connections.front())->Close();
      Accept();
      std::make_shared<HttpConnection>(site_, std::move(socket))->Start();
    });
  }

 private:
  HttpSite& site_;
  const size_t limit_ = HttpConnectionLimit();
  tcp::acceptor acceptor_;
  asio::steady_timer pause_;
};

class BeastServer final : public HttpServer {
 public:
  BeastServer(ListeningSockets sockets, TlsContext tls, Handler handler,
              const std::vector<std::string>& urgent_paths)
      : port_(sockets.port()) {
    site_.handler = std::move(handler);
    if (tls != nullptr) site_.tls.emplace(tls.release());
    for (const std::string& path : urgent_paths) site_.urgent.try_emplace(path);
    for (const auto& socket : sockets.Release()) acceptors_.emplace_back(site_, socket).Accept();
    thread_ = std::thread([this] { Run(); });
  }

  // Each handler's thread then drops what waits, and ends what it has begun.
  ~BeastServer() override {
    site_.io.stop();
    thread_.join();
  }

  int port() const override { return port_; }

 private:
  void Run() {
    while (!site_.io.stopped()) {
      try {
        site_.io.run();
      } catch (const std::exception& error) {
        spdlog::warn("an HTTP connection was dropped: {}", error.what());
      }
    }
  }

  const int port_;
  HttpSite site_;
  std::list<HttpAcceptor> acceptors_;
  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(
    const StatusServer::Options& options, Handler handler,
    const std::vector<std::string>& urgent_paths) {
  HW_ASSIGN_OR_RETURN(TlsContext tls, MakeTlsContext(options));
  HW_ASSIGN_OR_RETURN(ListeningSockets sockets, ListeningSockets::Open("--http", options.listen));
  return std::make_unique<BeastServer>(std::move(sockets), std::move(tls), std::move(handler),
                                       urgent_paths);
}

}  // namespace headwater::server
