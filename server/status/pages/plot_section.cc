// A stream's plots, the choice between them, and the words that say what they are of.
#include <algorithm>

#include "absl/strings/numbers.h"
#include "core/base/status.h"
#include "server/monitor/evidence.h"
#include "server/registry/registry.h"
#include "server/status/pages/parts.h"
#include "server/status/pages/plot_subjects.h"
#include "server/status/pages/replay_figures.h"
#include "server/status/pages/stream_sections.h"

namespace headwater::server {
namespace {

Html Caveat(const Html& text) {
  return Element("p", plots::Badge("doubtful", "note") + " " + text);
}

Html SubjectLinks(const Stream& stream, const std::vector<PlotSubject>& subjects,
                  const PlotSubject& chosen) {
  if (subjects.size() == 1) return {};
  Html links = Classed("span", "soft", "Plots of:");
  for (const PlotSubject& subject : subjects) {
    links += &subject == &chosen ? Element("b", subject.label, {{"aria-current", "true"}})
                                 : Link(subject.label, "stream",
                                        {{"name", stream.name}, {"law", subject.id}}, "plots");
  }
  return Classed("p", "links", links);
}

Html CoordinateForm(const Stream& stream, const PlotSubject& subject, const Replay& replay) {
  if (replay.width == 1) return {};
  const std::string last = absl::StrCat(replay.width - 1);
  const auto hidden = [](const char* name, const std::string& value) {
    return Element("input", {}, {{"type", "hidden"}, {"name", name}, {"value", value}});
  };
  const auto number = [&](const std::string& label, const char* name, size_t value) {
    return Element("label", label + Element("input", {},
                                            {{"type", "number"},
                                             {"name", name},
                                             {"min", "0"},
                                             {"max", last},
                                             {"value", absl::StrCat(value)}}));
  };
  return Element("form",
                 hidden("name", stream.name) + hidden("law", subject.id) +
                     number("Coordinate (0 to " + last + ") ", "coordinate", replay.coordinate) +
                     number("against ", "against", replay.partner) + Element("button", "Show"),
                 {{"action", "./stream#plots"}});
}

Html CommandOfPlots(const Stream& stream, const ReplayRequest& request, const Replay& replay) {
  const core::Address first{stream.index, request.substream, replay.position};
  return plots::Folded(
      "Draw these values yourself, with no server",
      Element("pre", absl::StrCat(DrawCommand(stream, first, replay.values.size()), " --dist '",
                                  request.law, "'", request.antithetic ? " --antithetic" : "")));
}

absl::StatusOr<Html> PlotsOfSubject(const PageContext& context, const Stream& stream,
                                    const PlotSubject& subject) {
  const ReplayRequest& request = subject.request;
  if (request.law.empty()) return absl::NotFoundError("its spec is longer than the server keeps");
  Html pair;
  if (subject.evidence != nullptr && subject.evidence->has_other_stream()) {
    // It is of the same seed, and so within the caller's grant.
    const absl::StatusOr<StreamPtr> other = context.registry.Find(subject.evidence->other_stream());
    if (other.ok()) pair = PlotPair(stream, **other, *subject.evidence).value_or(Html());
  }
  HW_ASSIGN_OR_RETURN(const ReplayFigures plotted, PlotWindow(stream, request));
  const Replay& replay = plotted.replay;
  const std::string words = absl::StrCat(
      "These are ", replay.width == 1 ? "" : absl::StrCat("coordinate ", replay.coordinate, " of "),
      Counted(replay.values.size(), request.antithetic ? "antithetic value" : "value"), " of ",
      Abridged(request.law), ", computed again from ", Place(request.substream, replay.position),
      replay.position == request.position ? ", " + subject.origin : "", ".", plotted.remarks);
  return Element("p", words) + CoordinateForm(stream, subject, replay) +
         Classed("div", "plots", pair + plotted.figures) + CommandOfPlots(stream, request, replay);
}

}  // namespace

Html PlotSection(const PageContext& context, const Stream& stream, const v1::StreamHealth& health,
                 const v1::StreamUse& use) {
  const std::vector<PlotSubject> subjects = PlotSubjects(health, use);
  const std::string asked = context["law"];
  auto found = std::ranges::find(subjects, asked, &PlotSubject::id);
  Html caveats;
  if (found == subjects.end()) {
    // Many specs of one name become one entry under that name.
    found = std::ranges::find(subjects, asked.substr(0, asked.find('-')), &PlotSubject::id);
    if (found == subjects.end()) found = subjects.begin();
    if (!asked.empty())
      caveats += Caveat("What this link asks for is not listed, so these plots are of " +
                        found->label + ".");
  }
  PlotSubject subject = *found;
  size_t number = 0;
  if (absl::SimpleAtoi(context["coordinate"], &number)) subject.request.coordinate = number;
  if (absl::SimpleAtoi(context["against"], &number)) subject.request.partner = number;

  const auto plot = [&] { return PlotsOfSubject(context, stream, subject); };
  absl::StatusOr<Html> plotted = PlotInTime(plot);
  if (!plotted.ok() && subject.id != subjects.back().id) {
    caveats += Caveat("No plots of " + subject.label + ": " + Html(plotted.status().message()) +
                      ". These show the engine's uniforms in its place. For plots of values that "
                      "you have drawn, run " +
                      Element("code", "headwater test FILE --dist SPEC --html report.html") + ".");
    found = subjects.end() - 1;
    subject = *found;
    plotted = PlotInTime(plot);
  }
  return Heading("Plots", "plots") + SubjectLinks(stream, subjects, *found) + caveats +
         OrReason(plotted);
}

}  // namespace headwater::server
