// What was drawn from a stream, as the ledger sums it up.
#include "proto/mapping/use_wording.h"
#include "server/status/pages/parts.h"
#include "server/status/pages/plot_subjects.h"
#include "server/status/pages/stream_sections.h"

namespace headwater::server {
namespace {

using mapping::AboutCount;

Html UseFacts(const v1::StreamUse& use) {
  std::vector<std::pair<const char*, Html>> facts = {{"Values", Grouped(use.values())},
                                                     {"Substreams", mapping::SubstreamCount(use)}};
  if (use.positions() != 0) {
    facts.emplace_back("Different positions",
                       AboutCount(use.positions(), use.positions_estimated()));
    facts.emplace_back(
        "Read more than once",
        use.reread_positions() == 0
            ? Html(use.positions_estimated() ? "none seen" : "none")
            : AboutCount(use.reread_positions(), use.positions_estimated()) +
                  Classed("span", "soft", " · " + Share(use.reread_positions(), use.positions())));
  }
  if (use.audited_values() != 0)
    facts.emplace_back("Computed by workers", Grouped(use.audited_values()));
  return plots::Facts(facts);
}

Html SubstreamsInWords(const v1::StreamUse& use) {
  if (use.substream_runs().empty()) return {};
  return absl::StrCat(use.substreams() == 1 ? " From substream " : " From substreams ",
                      mapping::SubstreamRuns(use, " and more"), ".");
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
  for (const v1::LawUse& law : use.laws()) {
    rows.push_back(
        {Link(LawLabel(law), "stream", {{"name", stream.name}, {"law", law.id()}}, "plots"),
         Grouped(law.values()), Share(law.values(), use.values()),
         Place(law.substream(), law.position()) + (law.antithetic() ? ", antithetic" : "")});
  }
  if (const uint64_t unnamed = mapping::ValuesOfNoLaw(use); unnamed != 0) {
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
