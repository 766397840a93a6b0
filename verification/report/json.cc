// report.json, both ways.

#include "report/claims.h"
#include "report/provenance.h"
#include "report/wording.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/json_document.h>
#include <kickbeam/io/text.h>
#include <kickbeam/verification/baseline.h>
#include <kickbeam/verification/output.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <set>

namespace kickbeam::verification {
namespace {

using Json = nlohmann::json;

constexpr io::JsonFormat report_format{"kickbeam-report", 1, "a report.json of kickbeam verify"};

/// Messages may quote a user's file names, which need not be UTF-8.
Json json_texts(const std::vector<std::string> &texts) {
  Json array = Json::array();
  for (const std::string &text : texts)
    array.push_back(io::valid_utf8(text));
  return array;
}

Json json_named_texts(const NamedTexts &texts) {
  Json object = Json::object();
  for (const auto &[key, text] : texts)
    object[key] = io::valid_utf8(text);
  return object;
}

Json json_check(const Check &check, const std::string &family) {
  return {{"id", check.id},
          {"family", family},
          {"what", check.what},
          {"why", check.why},
          {"sources", check.sources},
          {"tolerance", check.tolerance},
          {"bound", check.bound == Bound::at_most ? "at_most" : "at_least"},
          {"tolerance_reason", check.tolerance_reason}};
}

Json json_result(const Result &result, const std::string &family) {
  const Measurement &measurement = result.measurement;
  Json entry = json_check(result.check, family);
  entry["status"] = name(result.status);
  entry["value"] = std::isfinite(measurement.value) ? Json(measurement.value) : Json();
  entry["detail"] = io::valid_utf8(measurement.detail);
  entry["quantities"] = Json::object();
  for (const Quantity &quantity : measurement.quantities)
    entry["quantities"][quantity.name] = {{"value", quantity.value}, {"drift", quantity.drift}};
  entry["cut_short"] = measurement.is_cut_short;
  entry["figures"] = Json::array();
  for (const Exhibit &exhibit : measurement.figures)
    entry["figures"].push_back("figures/" + exhibit.file);
  entry["reason"] = io::valid_utf8(result.status == Status::fail ? joined(failure_sentences(result))
                                                                 : result.message);
  return entry;
}

Json json_claims(const Report &report) {
  Json claims = Json::array();
  for (const Assessment &claim : assess_claims(report))
    claims.push_back({{"claim", claim.text},
                      {"figure", claim.figure},
                      {"ours", claim.ours},
                      {"verdict", claim.checks.empty() ? "not computed"
                                  : claim.agrees       ? "agrees"
                                                       : "differs"},
                      {"category", category_of(claim.standing).key},
                      {"is_conclusion", claim.is_conclusion},
                      {"reason", claim.reason},
                      {"checks", claim.checks}});
  return claims;
}

Json json_accuracy(const Report &report) {
  const std::optional<Summary> &summary = report.summary;
  if (!summary)
    return nullptr;
  const Accuracy &accuracy = summary->accuracy;
  return {{"estimate", accuracy.estimate},
          {"digits", digits_of_summary(report)},
          {"of", summary->subject},
          {"against", accuracy.against}};
}

Json json_baseline(const Report &report) {
  if (!report.request.baseline)
    return nullptr;
  std::vector<std::string> departures;
  for (const Result *result : report.results())
    if (!result->drifts.empty())
      departures.push_back(result->check.id);
  return {{"file", io::valid_utf8(*report.request.baseline)},
          {"departures", json_texts(departures)}};
}

Status parse_status(const std::string &text) {
  for (const Status status : {Status::pass, Status::fail, Status::skip})
    if (name(status) == text)
      return status;
  throw InputError(fmt::format("the status {} is unknown", io::quote(text)));
}

Result parse_recorded_check(const Json &entry) {
  Result result{.check = {.id = entry.at("id").get<std::string>()},
                .status = parse_status(entry.at("status").get<std::string>())};
  if (result.status != Status::pass && entry.at("value").is_null())
    return result;
  result.measurement.value = entry.at("value").get<double>();
  if (const Json tolerance = entry.value("tolerance", Json()); tolerance.is_number())
    result.check.tolerance = tolerance.get<double>();
  const Json quantities = entry.value("quantities", Json::object());
  for (const auto &[name, quantity] : quantities.items())
    if (result.status == Status::pass || !quantity.at("value").is_null())
      result.measurement.quantities.push_back({name, quantity.at("value").get<double>()});
  return result;
}

} // namespace

Json report_json(const Report &report) {
  Json checks = Json::array();
  for (const FamilyResults &family : report.families)
    for (const Result &result : family.results)
      checks.push_back(json_result(result, family.name));
  Json root = io::new_json_document(report_format);
  root.update({{"passed", report.passed()},
               {"checks", checks},
               {"accuracy", json_accuracy(report)},
               {"claims", json_claims(report)},
               {"baseline", json_baseline(report)},
               {"warnings", json_texts(report.warnings)},
               {"provenance",
                {{"version", program_version()},
                 {"commit", source_commit()},
                 {"libraries", json_named_texts(library_versions())},
                 {"models", json_named_texts(report.models)},
                 {"case", io::valid_utf8(report.request.case_text)},
                 {"command", io::valid_utf8(report.request.command)}}}});
  return root;
}

Json listing_json(const std::vector<Family> &families) {
  Json checks = Json::array();
  for (const Family &family : families)
    for (const Check &check : family.checks)
      checks.push_back(json_check(check, family.name));
  return {{"checks", checks}};
}

Baseline parse_baseline(std::string_view text, const std::string &name) {
  Baseline baseline;
  std::string place;
  const auto read = [&](const Json &root) {
    baseline.case_text = root.at("provenance").at("case").get<std::string>();
    std::set<std::string> ids;
    for (const Json &entry : root.at("checks")) {
      place = fmt::format("in check {}, ", baseline.checks.size() + 1);
      baseline.checks.push_back(parse_recorded_check(entry));
      baseline.had_no_budget = !entry.contains("cut_short");
      if (!ids.insert(baseline.checks.back().check.id).second)
        throw InputError("the id is that of an earlier check");
    }
    if (baseline.checks.empty())
      throw InputError("it has no checks");
  };
  try {
    io::read_json_document(text, report_format, read);
  } catch (const InputError &error) {
    throw InputError(fmt::format("{} cannot serve as a baseline: {}{}", name, place, error.what()));
  }
  return baseline;
}

} // namespace kickbeam::verification
