#include "report/claims.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace kickbeam::verification {
namespace {

struct ClaimWording {
  Claim claim;
  std::string_view text;
  /// Read off the journal's figures, to about ±0.002 in F.
  std::string_view figure{};
  /// Why a run may have no finding.
  std::string_view absence = "The checks behind it were not selected, or did not finish.";
};

constexpr std::array<ClaimWording, 19> claim_wordings{{
    {Claim::symmetry_breaking, "Symmetry breaks at F ≈ 12.88.", "12.872"},
    {Claim::period_doubling, "Period doubling starts at F ≈ 12.68.", "12.671"},
    {Claim::steady_states, "Period 1 at F = 12.95, mirror twins at 12.75, period 2 at 12.66, "
                           "period 5 at 12.621 and chaos at 12.605."},
    {Claim::merged_band, "One merged chaotic band for F from 12.545 to 12.635.",
     "12.545 to 12.637"},
    {Claim::branches_merge, "The two branches merge below F ≈ 12.52.",
     "12.465; last halving at 12.507"},
    {Claim::extinction_value, "The oscillation ends at F ≈ 12.41."},
    {Claim::extinction_cause, "It ends because the tip no longer exceeds the critical speed."},
    {Claim::period, "The period at F = 12.95 is about 3.25, a frequency of 0.307.", "3.33"},
    {Claim::odd_harmonics, "Its spectrum has odd harmonics only."},
    {Claim::dimensions, "Energy closure gives P = 8, and the variance P = 3.",
     "dissipation error 1.7e-4 at P = 7 and 7e-5 at 8"},
    {Claim::rank, "The data have P_max = 16 shapes."},
    {Claim::closure_model_errors, "With P = 8 the errors are 0.002 % in displacement and 0.2 % in "
                                  "velocity."},
    {Claim::variance_model_errors, "With P = 3 they are 35 % and 115 %."},
    {Claim::diagram_recovered, "The P = 8 model recovers the whole bifurcation diagram, and the "
                               "P = 3 model does not."},
    {Claim::robustness, "Every F gives P = 8, with subspace angles of order 1e-3."},
    {Claim::speed, "The reduced model is about three times faster, with ode45.", "",
     "Timings depend on the machine's load, so the benchmark measures them and this report does "
     "not; see docs/performance.md."},
    {Claim::kick_sign, "The boundary condition and weak form of model B, as printed, have the kick "
                       "oppose the tip's velocity."},
    {Claim::transition_indices, "The transition map, as printed, is Gᵢⱼ = ∫γᵢξⱼ + m γᵢ(1)ξⱼ(1)."},
    {Claim::slow_entry, "Entering region 3 selects model B, which has the kick."},
}};
static_assert(claim_wordings.size() == static_cast<std::size_t>(Claim::slow_entry) + 1);

void append_clause(std::string &text, std::string_view separator, const std::string &clause) {
  if (!text.empty() && !clause.empty())
    text += separator;
  text += clause;
}

Assessment assess_claim(const ClaimWording &wording, const Report &report) {
  Assessment assessment{.text = std::string(wording.text), .figure = std::string(wording.figure)};
  bool agrees = true;
  for (const Result *result : report.results())
    for (const Finding &finding : result->measurement.findings)
      if (finding.claim == wording.claim) {
        agrees = agrees && finding.agrees;
        append_clause(assessment.ours, "; ", finding.ours);
        append_clause(assessment.reason, " ", finding.reason);
        if (result->status == Status::fail)
          append_clause(assessment.reason, " ", "The check behind this value failed.");
        assessment.checks.push_back(result->check.id);
      }
  if (assessment.checks.empty()) {
    assessment.verdict = "not computed";
    assessment.reason = wording.absence;
  } else {
    assessment.verdict = agrees ? "agrees" : "differs";
  }
  return assessment;
}

} // namespace

std::vector<Assessment> assess_claims(const Report &report) {
  std::vector<Assessment> assessments;
  if (report.is_paper_case)
    for (const ClaimWording &wording : claim_wordings)
      assessments.push_back(assess_claim(wording, report));
  return assessments;
}

std::string claims_tally(const std::vector<Assessment> &assessments) {
  const auto count = [&](std::string_view verdict) {
    return std::count_if(assessments.begin(), assessments.end(),
                         [&](const Assessment &each) { return each.verdict == verdict; });
  };
  if (count("not computed") == std::ssize(assessments))
    return {};
  return fmt::format("The paper's claims: {} agree, {} differ, {} not computed.", count("agrees"),
                     count("differs"), count("not computed"));
}

} // namespace kickbeam::verification
