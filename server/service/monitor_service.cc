#include "server/service/monitor_service.h"

#include "absl/strings/match.h"
#include "core/base/status.h"
#include "proto/mapping/names.h"

namespace headwater::server {
namespace {

constexpr uint32_t kDefaultHealthPage = 100;
constexpr uint32_t kLargestHealthPage = 1000;
constexpr size_t kHealthPageBytes = size_t{2} << 20;  // Half of what a default client accepts.

}  // namespace

grpc::Status MonitorService::GetHealth(grpc::ServerContext* context,
                                       const v1::GetHealthRequest* request,
                                       v1::GetHealthResponse* reply) {
  return gate_.Pass(*context, "GetHealth", [&](const Caller& caller) -> absl::Status {
    HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                        FindFor(caller.grant, Permission::kRead, request->stream()));
    *reply->mutable_health() = monitor_.Health(*stream, /*with_history=*/true);
    return absl::OkStatus();
  });
}

grpc::Status MonitorService::ListHealth(grpc::ServerContext* context,
                                        const v1::ListHealthRequest* request,
                                        v1::ListHealthResponse* reply) {
  return gate_.Pass(*context, "ListHealth", [&](const Caller& caller) {
    return Reply(List(caller.grant, *request), reply);
  });
}

grpc::Status MonitorService::LiftBlock(grpc::ServerContext* context,
                                       const v1::LiftBlockRequest* request,
                                       v1::LiftBlockResponse* reply) {
  return gate_.Pass(*context, "LiftBlock", [&](const Caller& caller) -> absl::Status {
    HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                        FindFor(caller.grant, Permission::kAdmin, request->stream()));
    return Reply(monitor_.LiftBlock(*stream), reply->mutable_health());
  });
}

grpc::Status MonitorService::Audit(grpc::ServerContext* context, const v1::AuditRequest* request,
                                   v1::AuditResponse* reply) {
  return gate_.Pass(*context, "Audit", [&](const Caller& caller) {
    const auto find = [&](const v1::StreamReport& report) -> absl::StatusOr<StreamPtr> {
      HW_RETURN_IF_ERROR(caller.grant.Check(Permission::kRead, report.stream()));
      return registry_.Find(report.stream(), report.fingerprint());
    };
    return Reply(monitor_.Audit(*request, caller.peer, find), reply);
  });
}

absl::StatusOr<StreamPtr> MonitorService::FindFor(const Grant& grant, Permission needed,
                                                  absl::string_view name) {
  HW_RETURN_IF_ERROR(mapping::StreamName::Parse(name).status());
  HW_RETURN_IF_ERROR(grant.Check(needed, name));
  return registry_.Find(name, {}, grant.prefix);
}

absl::StatusOr<v1::ListHealthResponse> MonitorService::List(const Grant& grant,
                                                            const v1::ListHealthRequest& request) {
  if (request.page_size() > kLargestHealthPage) {
    return core::Invalid("page_size", "must be from 0 to ", kLargestHealthPage, "; got ",
                         request.page_size());
  }
  const size_t size = request.page_size() == 0 ? kDefaultHealthPage : request.page_size();
  std::string prefix = grant.prefix;
  if (const std::string& id = request.seed_id(); !id.empty()) {
    HW_RETURN_IF_ERROR(core::CheckName("seed_id", id));
    HW_RETURN_IF_ERROR(grant.Check(Permission::kRead, id));
    HW_ASSIGN_OR_RETURN(const std::vector<v1::Seed> seeds, ledger_.Seeds(id, "", 1));
    if (seeds.empty() || seeds.front().id() != id) {
      return absl::NotFoundError(absl::StrCat("seed_id: there is no seed '", id, "'"));
    }
    prefix = id + "/";
  }
  // A token is the name of the last stream on its page.
  const std::string& token = request.page_token();
  if (!token.empty() &&
      (!mapping::StreamName::Parse(token).ok() || !absl::StartsWith(token, prefix))) {
    return core::Invalid("page_token", "must be empty, or come from the reply before");
  }

  HW_ASSIGN_OR_RETURN(const std::vector<std::string> names,
                      ledger_.StreamNames(prefix, token, size + 1));
  v1::ListHealthResponse page;
  size_t bytes = 0;
  for (size_t i = 0; i < names.size(); ++i) {
    if (i == size || bytes > kHealthPageBytes) {
      page.set_next_page_token(names[i - 1]);
      break;
    }
    HW_ASSIGN_OR_RETURN(const StreamPtr stream, registry_.Find(names[i]));
    v1::StreamHealth& health = *page.add_streams();
    health = monitor_.Health(*stream, /*with_history=*/false);
    bytes += health.ByteSizeLong();
  }
  return page;
}

}  // namespace headwater::server
