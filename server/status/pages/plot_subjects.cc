#include "server/status/pages/plot_subjects.h"

#include <algorithm>

#include "server/status/pages/parts.h"
#include "server/usage/tally.h"

namespace headwater::server {
namespace {

PlotSubject SubjectOfEvidence(const v1::Evidence& evidence) {
  const ReplayRequest request{.law = evidence.distribution(),
                              .substream = evidence.substream(),
                              .position = evidence.position(),
                              .antithetic = evidence.antithetic(),
                              .coordinate = evidence.coordinate()};
  return {"evidence", "the evidence", request,
          "where the evidence starts. Tests find many faults that no plot shows", &evidence};
}

// The monitor keeps longer specs than the ledger does, while it remembers a test of them.
std::string SpecOfUse(const v1::LawUse& law, const v1::StreamHealth& health) {
  if (!law.spec().empty()) return law.spec();
  for (const v1::Evidence& result : health.history()) {
    if (LawId(result.distribution()) == law.id()) return result.distribution();
  }
  return "";
}

}  // namespace

std::vector<PlotSubject> PlotSubjects(const v1::StreamHealth& health, const v1::StreamUse& use) {
  std::vector<PlotSubject> subjects;
  // A pair shows most. A law that was tested on a seed of the monitor's own has no address here.
  const auto& evidence = health.evidence();
  auto shown = std::ranges::find(evidence, true, &v1::Evidence::has_other_stream);
  if (shown == evidence.end())
    shown = std::ranges::find(evidence, false, &v1::Evidence::has_random_seed);
  if (shown != evidence.end()) subjects.push_back(SubjectOfEvidence(*shown));
  for (const v1::LawUse& law : use.laws()) {
    const ReplayRequest request{.law = SpecOfUse(law, health),
                                .substream = law.substream(),
                                .position = law.position(),
                                .antithetic = law.antithetic()};
    subjects.push_back({law.id(), LawLabel(law), request,
                        law.parameters_vary() ? "where one recent value had these parameters"
                                              : "where a recent draw started"});
  }
  const ReplayRequest uniforms;
  subjects.push_back(
      {"engine", "the engine's first uniforms", uniforms, "the start of the stream"});
  return subjects;
}

std::string LawLabel(const v1::LawUse& law) {
  if (law.parameters_vary()) return law.name() + ", with parameters that vary";
  return law.spec().empty() ? law.id() + " (a long spec)" : Abridged(law.spec());
}

}  // namespace headwater::server
