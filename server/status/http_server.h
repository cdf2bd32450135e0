// A small HTTP server for GET requests. Only http_server.cc sees Boost.Beast.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "server/status/status_server.h"

namespace headwater::server {

struct HttpRequest {
  // Reads "/path?name=value&..." as a browser writes it. A name's first value counts.
  static HttpRequest FromTarget(absl::string_view target);

  std::string path;
  std::map<std::string, std::string> query;
  std::string authorization;
};

struct HttpResponse {
  int code = 200;
  std::string body;
  std::string type = "text/plain; charset=utf-8";
  std::map<std::string, std::string> headers = {};
};

// One thread serves every connection, and never waits for one. Handlers run on other threads.
class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;

  // Each urgent path has a thread of its own. All the others take turns on one more.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(
      const StatusServer::Options& options, Handler handler,
      const std::vector<std::string>& urgent_paths);
  virtual ~HttpServer() = default;
  virtual int port() const = 0;
};

}  // namespace headwater::server
