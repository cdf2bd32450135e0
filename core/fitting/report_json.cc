#include <nlohmann/json.hpp>

#include "core/fitting/fit.h"

namespace headwater::fitting {

std::string ReportAsJson(const Report& report) {
  using Json = nlohmann::ordered_json;
  Json json;
  json["count"] = report.count;
  json["kind"] = report.kind;
  json["resolution"] = report.resolution;
  json["recommended"] = report.recommended;
  json["spec"] = report.spec;
  json["fits"] = Json::array();
  for (const Fit& fit : report.fits) {
    Json& entry = json["fits"].emplace_back();
    entry["spec"] = fit.spec;
    entry["law"] = fit.law;
    for (const auto& [name, value, error] : fit.parameters) {
      entry["parameters"][name] = value;
      entry["standard_errors"][name] = error ? Json(*error) : Json();
    }
    entry["log_likelihood"] = fit.log_likelihood;
    entry["aic"] = fit.aic;
    entry["bic"] = fit.bic;
    entry["kolmogorov_smirnov"] = fit.kolmogorov_smirnov;
    entry["anderson_darling"] = fit.anderson_darling;
    entry["p_value"] = fit.p_value;
    entry["rejected"] = fit.rejected();
  }
  json["skipped"] = Json::object();
  for (const auto& [law, reason] : report.skipped) json["skipped"][law] = reason;
  json["warnings"] = report.warnings;
  json["empirical"] = report.empirical.empty() ? Json() : Json(report.empirical);
  return json.dump(2);
}

}  // namespace headwater::fitting
