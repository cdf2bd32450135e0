#pragma once

#include "headwater/v1/monitor_service.pb.h"
#include "server/ledger/ledger.h"
#include "server/monitor/monitor.h"
#include "server/registry/registry.h"
#include "server/rpc/methods.h"
#include "server/usage/usage_book.h"

namespace headwater::server {

class MonitorService {
 public:
  MonitorService(Methods& methods, Ledger& ledger, Registry& registry, Monitor& monitor,
                 UsageBook& usage);

 private:
  absl::StatusOr<v1::GetHealthResponse> GetHealth(const Caller& caller,
                                                  const v1::GetHealthRequest& request);
  absl::StatusOr<v1::ListHealthResponse> ListHealth(const Caller& caller,
                                                    const v1::ListHealthRequest& request);
  absl::StatusOr<v1::LiftBlockResponse> LiftBlock(const Caller& caller,
                                                  const v1::LiftBlockRequest& request);
  absl::StatusOr<v1::AuditResponse> Audit(const Caller& caller, const v1::AuditRequest& request);

  absl::StatusOr<StreamPtr> FindFor(const Grant& grant, Permission needed, absl::string_view name);

  Ledger& ledger_;
  Registry& registry_;
  Monitor& monitor_;
  UsageBook& usage_;
};

}  // namespace headwater::server
