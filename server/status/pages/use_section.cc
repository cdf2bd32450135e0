// What was drawn from a stream, as the ledger sums it up.
#include "absl/strings/str_join.h"
#include "server/status/pages/parts.h"
#include "server/status/pages/plot_subjects.h"
#include "server/status/pages/stream_sections.h"

namespace headwater::server {
namespace {

std::string About(uint64_t count, bool estimated) {
  return absl::StrCat(estimated && count != 0 ? "about " : "", Grouped(count));
}

Html UseFacts(const v1::StreamUse& use) {
  // A worker reports some of its values only as a count.
  const std::string least =
      use.audited_values() != 0 && use.scattered_values() != 0 ? "at least " : "";
  std::vector<std::pair<const char*, Html>> facts = {
      {"Values", Grouped(use.values())},
      {"Substreams", least + About(use.substreams(), use.substreams_estimated())}};
  if (use.positions() != 0) {
    facts.emplace_back("Different positions", About(use.positions(), use.positions_estimated()));
    facts.emplace_back(
        "Read more than once",
        use.reread_positions() == 0
            ? Html(use.positions_estimated() ? "none seen" : "none")
            : About(use.reread_positions(), use.positions_estimated()) +
                  Classed("span", "soft", " · " + Share(use.reread_positions(), use.positions())));
  }
  if (use.audited_values() != 0)
    facts.emplace_back("Computed by workers", Grouped(use.audited_values()));
  return plots::Facts(facts);
}

Html SubstreamsInWords(const v1::StreamUse& use) {
  if (use.substream_runs().empty()) return {};
  uint64_t listed = 0;
  const std::string runs = absl::StrJoin(use.substream_runs(), ", ",
                                         [&](std::string* text, const v1::SubstreamRun& run) {
                                           listed += run.last() - run.first() + 1;
                                           absl::StrAppend(text, run.first());
                                           if (run.last() != run.first())
                                             absl::StrAppend(text, " to ", run.last());
                                         });
  return absl::StrCat(" ", use.substreams() == 1 ? "From substream " : "From substreams ", runs,
                      listed < use.substreams() ? " and more." : ".");
}

Html UseRemarks(const v1::StreamUse& use) {
  Html remarks = Element("p", "First drawn " + Moment(use.first_time()) + ", and last " +
                                  Moment(use.last_time()) + "." + SubstreamsInWords(use));
  if (use.reread_positions() != 0) {
    remarks += Element(
        "p",
        Html("A position gives the same uniform each time, as reruns, retries and common random "
             "numbers intend.") +
            (use.laws_size() > 1
                 ? " A reader that changes law between small draws fetches ahead for each, which "
                   "counts here too and is harmless. But two laws that a model itself draws at the "
                   "same positions are tied; if they should be independent, give each a stream."
                 : ""));
  }
  if (use.scattered_values() != 0) {
    remarks +=
        Element("p", "Positions are not followed for " + Counted(use.scattered_values(), "value") +
                         ", drawn by key or reported only as a count.");
  }
  return remarks;
}

Html LawTable(const Stream& stream, const v1::StreamUse& use) {
  std::vector<std::vector<Html>> rows;
  uint64_t unnamed = use.values();
  for (const v1::LawUse& law : use.laws()) {
    rows.push_back(
        {Link(LawLabel(law), "stream", {{"name", stream.name}, {"law", law.id()}}, "plots"),
         Grouped(law.values()), Share(law.values(), use.values()),
         Place(law.substream(), law.position()) + (law.antithetic() ? ", antithetic" : "")});
    unnamed -= std::min(unnamed, law.values());
  }
  if (unnamed != 0) {
    rows.push_back(
        {"Not reported by the worker", Grouped(unnamed), Share(unnamed, use.values()), {}});
  }
  return plots::Table({{"Law"}, {"Values", true}, {"Share", true}, {"A recent draw"}}, rows);
}

}  // namespace

Html UseSection(const Stream& stream, const absl::StatusOr<v1::StreamUse>& use) {
  const Html heading = Heading("What was drawn", "use");
  if (!use.ok()) return heading + OrReason(use.status());
  if (use->values() == 0) return heading + Element("p", "The ledger has no record of a draw.");
  return heading + UseFacts(*use) + LawTable(stream, *use) + UseRemarks(*use) +
         Remark(
             "Over all replicas and restarts. It includes retries, and what a reader fetched "
             "ahead and never used.");
}

}  // namespace headwater::server
