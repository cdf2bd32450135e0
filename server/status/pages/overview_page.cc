// The first page, and the whole lists of failed and of suspect streams.
#include <map>

#include "core/base/status.h"
#include "proto/mapping/name_argument.h"
#include "server/ledger/ledger.h"
#include "server/monitor/monitor.h"
#include "server/status/pages/lists.h"
#include "server/status/pages/parts.h"

namespace headwater::server {
namespace {

struct Trouble {
  v1::HealthStatus status;
  const char* page;
  const char* title;
  const char* meaning;
};

constexpr Trouble kFailed = {v1::HEALTH_STATUS_FAILED, "failed", "Failed streams",
                             "Their values have been shown not to behave as random ones, and "
                             "results that used them are in doubt. "
                             "A stream's page says what to do."};
constexpr Trouble kSuspect = {
    v1::HEALTH_STATUS_SUSPECT, "suspect", "Suspect streams",
    "A test on this server gave an unlikely result, which proves nothing yet. "
    "The server checks on more values."};

// Of all that the caller may see, whatever the filter.
Html Headline(const PageContext& context) {
  const uint64_t failed = context.monitor.Count(kFailed.status, context.grant.prefix);
  const uint64_t suspect = context.monitor.Count(kSuspect.status, context.grant.prefix);
  const std::string failures =
      Counted(failed, "stream") + (failed == 1 ? " has failed" : " have failed");
  const std::string suspects =
      Counted(suspect, "stream") + (suspect == 1 ? " is suspect" : " are suspect");
  const Monitor::Totals totals = context.monitor.totals();
  // Totals would tell of other people's seeds.
  const Html scope = Element(
      "p",
      !context.grant.prefix.empty() ? "Your token shows the seeds whose IDs start with " +
                                          Element("b", context.grant.prefix) + "."
      : !context.monitor.enabled()
          ? Html("Only verdicts in the ledger are known here.")
          : "Since this server started, it has found nothing wrong in " +
                Counted(totals.healthy, failed + suspect == 0 ? "stream" : "other stream") +
                (totals.untested == 0 ? "."
                                      : ", and has yet to test " + Grouped(totals.untested) + "."));
  if (failed != 0) {
    return plots::Notice("bad",
                         Link(failures, kFailed.page) +
                             (suspect == 0 ? Html() : ", and " + Link(suspects, kSuspect.page)),
                         scope);
  }
  if (suspect != 0) return plots::Notice("doubtful", Link(suspects, kSuspect.page), scope);
  const bool sure = context.monitor.enabled() && !totals.machine_fault;
  return plots::Notice(sure ? "good" : "neutral", "No stream has failed, and none is suspect",
                       scope);
}

absl::StatusOr<Html> TroubleInBrief(const PageContext& context, const Trouble& trouble,
                                    const NameFilter& filter) {
  HW_ASSIGN_OR_RETURN(const FoundNames found,
                      FindTroubled(context, trouble.status, filter, "", kRowsInBrief));
  if (found.names.empty() && found.resume_after.empty()) return Html();
  Html section = Heading(trouble.title, trouble.page) + Remark(trouble.meaning) +
                 OrReason(ReasonTable(context, found.names));
  if (found.resume_after.empty()) return section;
  return section + Element("p", Link(absl::StrCat("All ", trouble.page, " streams →"), trouble.page,
                                     {{"prefix", filter.start}}));
}

absl::StatusOr<Html> AllStreams(const PageContext& context, const NameFilter& filter) {
  const std::string after = context["after"];
  HW_ASSIGN_OR_RETURN(
      const FoundNames found,
      FindNames(filter.start, after, kRowsAPage, [&](const std::string& from, uint32_t count) {
        return context.ledger.StreamNames(context.grant.prefix, from, count);
      }));
  if (found.names.empty() && filter.start.empty() && after.empty()) {
    return Element("p", "None yet. The first draw makes one:") +
           Element("pre", "headwater draw " +
                              mapping::NameArgument(context.grant.prefix + "demo/x") +
                              " -n 10000 --dist normal");
  }
  HW_ASSIGN_OR_RETURN(const Html table, StreamTable(context, found.names));
  return table + Pager("", {{"prefix", filter.start}}, after.empty(),
                       {{"after", found.resume_after}}, "streams");
}

absl::StatusOr<Html> AllSeeds(const PageContext& context, const NameFilter& filter) {
  const std::string after = context["seeds_after"];
  std::map<std::string, v1::Seed> seeds;
  const auto read = [&](const std::string& from,
                        uint32_t count) -> absl::StatusOr<std::vector<std::string>> {
    HW_ASSIGN_OR_RETURN(std::vector<v1::Seed> part,
                        context.ledger.Seeds(context.grant.prefix, from, count));
    std::vector<std::string> ids;
    for (v1::Seed& seed : part) seeds[ids.emplace_back(seed.id())] = std::move(seed);
    return ids;
  };
  HW_ASSIGN_OR_RETURN(
      const FoundNames found,
      FindNames(filter.start.substr(0, filter.start.find('/')), after, kRowsAPage, read));
  std::vector<std::vector<Html>> rows;
  for (const std::string& id : found.names) {
    const v1::Seed& seed = seeds[id];
    rows.push_back(
        {SeedLink(id), Abridged(seed.definition().engine()), Abridged(seed.description())});
  }
  return (rows.empty() ? Element("p", "No seeds.")
                       : plots::Table({{"Seed"}, {"Engine"}, {"Description"}}, rows)) +
         Pager("", {{"prefix", filter.start}}, after.empty(), {{"seeds_after", found.resume_after}},
               "seeds");
}

absl::StatusOr<Page> TroublePage(const PageContext& context, const Trouble& trouble) {
  const std::string after = context["after"];
  HW_RETURN_IF_ERROR(CheckStartOfName("after", after));
  HW_ASSIGN_OR_RETURN(const NameFilter filter, NameFilter::Read(context));
  HW_ASSIGN_OR_RETURN(const FoundNames found,
                      FindTroubled(context, trouble.status, filter, after, kRowsAPage));
  HW_ASSIGN_OR_RETURN(const Html table, ReasonTable(context, found.names));
  return Page{trouble.title, Element("h1", trouble.title) + Remark(trouble.meaning) +
                                 FilterForm(filter, trouble.page) +
                                 (found.names.empty() ? Element("p", "There are none.") : table) +
                                 Pager(trouble.page, {{"prefix", filter.start}}, after.empty(),
                                       {{"after", found.resume_after}})};
}

}  // namespace

absl::StatusOr<Page> OverviewPage(const PageContext& context) {
  for (const char* parameter : {"after", "seeds_after"}) {
    HW_RETURN_IF_ERROR(CheckStartOfName(parameter, context[parameter]));
  }
  HW_ASSIGN_OR_RETURN(const NameFilter filter, NameFilter::Read(context));
  Html body = Element("h1", "Status") + Headline(context) + FilterForm(filter, "");
  for (const Trouble& trouble : {kFailed, kSuspect})
    body += OrReason(TroubleInBrief(context, trouble, filter));
  const absl::StatusOr<Html> streams = AllStreams(context, filter);
  body += Heading("Streams", "streams") + OrReason(streams);
  // A ledger that has just failed to answer is not made to fail again.
  if (streams.ok()) body += Heading("Seeds", "seeds") + OrReason(AllSeeds(context, filter));
  return Page{"Status", body};
}

absl::StatusOr<Page> FailedPage(const PageContext& context) {
  return TroublePage(context, kFailed);
}

absl::StatusOr<Page> SuspectPage(const PageContext& context) {
  return TroublePage(context, kSuspect);
}

}  // namespace headwater::server
