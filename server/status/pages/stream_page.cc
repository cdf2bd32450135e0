#include "core/base/status.h"
#include "server/monitor/monitor.h"
#include "server/registry/registry.h"
#include "server/status/pages/parts.h"
#include "server/status/pages/stream_sections.h"
#include "server/usage/usage_book.h"

namespace headwater::server {
namespace {

// Is anything wrong, why, what should be done, and how much is known?
Html VerdictNotice(const Stream& stream, const v1::StreamHealth& health) {
  const Html body =
      Element("p", WithCode(health.reason())) + NextStep(health.next_step()) +
      Element("p", Element("b", "How much is known.") + " " + WithCode(health.coverage()));
  switch (health.status()) {
    case v1::HEALTH_STATUS_FAILED:
      return plots::Notice("bad", "This stream has failed its tests", body);
    case v1::HEALTH_STATUS_SUSPECT:
      return plots::Notice("doubtful", "This stream is in doubt", body);
    case v1::HEALTH_STATUS_HEALTHY:
      return stream.seed.entry().grade == core::Grade::kWeak
                 ? plots::Notice("doubtful", "No sign of trouble yet, but the engine is weak", body)
                 : plots::Notice("good", "No sign of trouble", body);
    default:
      return plots::Notice("neutral", "This server has not tested this stream", body);
  }
}

}  // namespace

absl::StatusOr<Page> StreamPage(const PageContext& context) {
  const std::string name = context["name"];
  HW_RETURN_IF_ERROR(context.grant.Check(Permission::kRead, name));
  HW_ASSIGN_OR_RETURN(const StreamPtr stream,
                      context.registry.Find(name, {}, context.grant.prefix));
  const v1::StreamHealth health = context.monitor.Health(*stream, true);
  const absl::StatusOr<v1::StreamUse> use = context.usage.Get(name);

  Html body = Element("h1", name + " " + StatusBadge(health) + GradeBadge(stream->seed)) +
              Element("p", "From seed " + SeedLink(stream->seed.id()) + ", on the engine " +
                               Abridged(stream->seed.definition().engine) + ".") +
              VerdictNotice(*stream, health);
  const Html drawn = UseSection(*stream, use);
  const Html plotted = PlotSection(context, *stream, health, use.value_or(v1::StreamUse()));
  // The plots follow what they show at first.
  body += health.evidence().empty() ? drawn + plotted : EvidenceSection(health) + plotted + drawn;
  // A ledger that has just failed to answer is not made to fail again.
  if (use.ok()) body += GrantSection(context, name);
  return Page{name, body + TestSection(health), name};
}

}  // namespace headwater::server
