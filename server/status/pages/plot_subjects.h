// What a stream's page can plot.
#pragma once

#include <string>
#include <vector>

#include "headwater/v1/health.pb.h"
#include "headwater/v1/usage.pb.h"
#include "server/status/pages/replay.h"

namespace headwater::server {

struct PlotSubject {
  std::string id;  // For links. It never comes to mean something else.
  std::string label;
  ReplayRequest request;  // With no law if the spec was too long to keep.
  std::string origin;     // Whose address that is.
  const v1::Evidence* evidence = nullptr;
};

// The evidence, each law that was drawn, and the uniforms beneath them. Never empty.
std::vector<PlotSubject> PlotSubjects(const v1::StreamHealth& health, const v1::StreamUse& use);

std::string LawLabel(const v1::LawUse& law);

}  // namespace headwater::server
