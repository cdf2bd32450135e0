// What is wrong with the server itself. Details can name any seed or a path, so a caller whose
// token has a prefix gets none.
#include "core/base/status.h"
#include "server/ledger/ledger.h"
#include "server/monitor/monitor.h"
#include "server/status/pages/pages.h"
#include "server/status/pages/parts.h"

namespace headwater::server {
namespace {

Html DetailFor(const PageContext& context, absl::string_view message) {
  return context.grant.prefix.empty() ? Remark("Details: " + WithCode(message)) : Html();
}

Html MachineBanner(const PageContext& context) {
  const std::string fault = context.monitor.fault();
  if (fault.empty()) return {};
  return plots::Notice(
      "bad", "This machine computed a wrong value, and serves no more",
      Element("p",
              "A value came out differently when it was computed twice. That is a fault of the "
              "machine or "
              "the program, and of no stream. Only a sample is computed twice, so earlier values "
              "may be wrong too.") +
          DetailFor(context, fault) +
          NextStep("Use another machine, and run again what this one served lately. Keep its log, "
                   "and check its "
                   "memory and processor before a restart, which would hide the fault."));
}

Html LedgerBanner(const PageContext& context, const char* heading, const absl::Status& failure) {
  return plots::Notice(
      "bad", heading,
      Element("p",
              "Draws at a position go on. New seeds, streams and claims, and moves of cursors, are "
              "refused.") +
          DetailFor(context, failure.message()) +
          NextStep(absl::IsDataLoss(failure)
                       ? "The ledger is damaged. Stop the server, and restore it from a backup."
                       : "Check that the database is up, and that its disk has room. The server "
                         "needs no restart, and this "
                         "notice goes when the ledger next succeeds."));
}

absl::StatusOr<Html> HoldBanner(const PageContext& context) {
  HW_ASSIGN_OR_RETURN(const std::vector<v1::Cursor> held,
                      context.ledger.Holds(context.grant.prefix, {}, 1));
  HW_ASSIGN_OR_RETURN(const auto unlisted, context.ledger.UnlistedHold(context.grant.prefix));
  if (held.empty() && !unlisted) return Html();
  Html body = Element(
      "p",
      "The ledger was restored, or is older than its callers remember. A cursor could give out "
      "the same values twice, so it is held. Draws at a position go on.");
  if (!held.empty()) {
    const std::string& stream = held.front().stream();
    body += Element("p", "The first that is held is among " +
                             Link("the cursors of " + stream, "cursors", {{"of", stream}}) + ".");
  }
  return plots::Notice(
      "doubtful", "Cursors are held",
      body +
          NextStep(absl::StrCat(
              "List them with `headwater cursor holds`. Move each past all that may have been "
              "drawn, with "
              "`headwater cursor release ID/NAME --advance N`.",
              unlisted
                  ? " Cursors that the backup never saw are held too, until you add `--unlisted`."
                  : "")));
}

Html LedgerBanners(const PageContext& context) {
  const absl::Status written = context.ledger.state().write_failure;
  const absl::StatusOr<Html> holds = HoldBanner(context);
  if (!holds.ok()) return LedgerBanner(context, "The ledger cannot be read", holds.status());
  return written.ok() ? *holds
                      : LedgerBanner(context, "The ledger cannot be written", written) + *holds;
}

Html MonitorBanner(const PageContext& context) {
  if (context.monitor.enabled()) return {};
  return plots::Notice(
      "neutral", "This server tests nothing",
      Element(
          "p",
          WithCode(
              "It runs with `--no-monitor`, so its streams stay untested however much is drawn. "
              "Earlier failures, and those that other replicas find, still show and still block. "
              "Use is still counted. To test streams, start it without that flag.")));
}

}  // namespace

Html Banners(const PageContext& context) {
  return MachineBanner(context) + LedgerBanners(context) + MonitorBanner(context);
}

}  // namespace headwater::server
