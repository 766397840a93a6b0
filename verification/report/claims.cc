#include "report/claims.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace kickbeam::verification {
namespace {

struct ClaimWording {
  Claim claim;
  std::string_view text;
  /// Read off the journal's figures, to about ±0.002 in F.
  std::string_view figure{};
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
    {Claim::speed, "The reduced model is about three times faster, with ode45."},
    {Claim::kick_sign, "The boundary condition and weak form of model B, as printed, have the kick "
                       "oppose the tip's velocity."},
    {Claim::transition_indices, "The transition map, as printed, is Gᵢⱼ = ∫γᵢξⱼ + m γᵢ(1)ξⱼ(1)."},
    {Claim::slow_entry, "Entering region 3 selects model B, which has the kick."},
}};
static_assert(claim_wordings.size() == static_cast<std::size_t>(Claim::slow_entry) + 1);

constexpr std::array concluding_claims{Claim::dimensions, Claim::closure_model_errors,
                                       Claim::diagram_recovered, Claim::robustness, Claim::speed};

void append_clause(std::string &text, std::string_view separator, const std::string &clause) {
  if (!text.empty() && !clause.empty())
    text += separator;
  text += clause;
}

Assessment assess_claim(const ClaimWording &wording, const Report &report) {
  Assessment assessment{.text = std::string(wording.text),
                        .figure = std::string(wording.figure),
                        .is_conclusion = std::ranges::count(concluding_claims, wording.claim) > 0};
  for (const Result *result : report.results())
    for (const Finding &finding : result->measurement.findings)
      if (finding.claim == wording.claim) {
        const bool has_failed = result->status == Status::fail;
        assessment.standing =
            std::max(assessment.standing, has_failed ? Standing::undecided : finding.standing);
        assessment.agrees = assessment.agrees && finding.standing == Standing::confirmed;
        append_clause(assessment.ours, "; ", finding.ours);
        append_clause(assessment.reason, " ", finding.reason);
        if (finding.standing == Standing::figure_agrees)
          append_clause(assessment.reason, " ", "The paper's own figure has our value.");
        if (has_failed)
          append_clause(assessment.reason, " ", "The check behind this value failed.");
        assessment.checks.push_back(result->check.id);
      }
  if (assessment.checks.empty()) {
    assessment.standing = Standing::not_computed;
    assessment.reason = "The checks behind it were not selected, or did not finish.";
  }
  return assessment;
}

/// The @p worst is that of the claims that the paper concludes with.
std::string conclusion_text(Standing worst, const Report &report) {
  if (!report.passed())
    return "This run does not decide the paper's conclusions, since checks failed.";
  if (worst == Standing::different)
    return "Not all of the paper's conclusions hold.";
  // A selection may hold some of the findings on a claim, and leave out others.
  if (worst == Standing::not_computed || !report.request.selection.empty())
    return "This run does not decide the paper's conclusions, since checks were left out.";
  return "The paper's conclusions hold: 8 shapes from one cycle recover its whole route to chaos, "
         "and 3 do not.";
}

} // namespace

const Category &category_of(Standing standing) {
  static constexpr std::array<Category, 7> categories{
      {{"confirmed", "Confirmed", "confirmed"},
       {"figure_agrees", "The text differs, but the paper's own figure agrees with us",
        "off in its text but not in its figures"},
       {"misprint", "Misprinted formulas", "misprinted"},
       {"unstated", "It depends on something that the paper does not state",
        "dependent on what it does not state"},
       {"different", "Really different", "really different"},
       {"undecided", "Undecided, since the check behind it failed", "undecided"},
       {"not_computed", "Not computed", "not computed"}}};
  return categories.at(static_cast<std::size_t>(standing));
}

std::vector<Assessment> assess_claims(const Report &report) {
  std::vector<Assessment> assessments;
  if (report.is_paper_case)
    for (const ClaimWording &wording : claim_wordings)
      assessments.push_back(assess_claim(wording, report));
  return assessments;
}

std::array<std::string, 2> claims_summary(const Report &report) {
  const std::vector<Assessment> claims = assess_claims(report);
  std::map<Standing, int> counts;
  Standing worst = Standing::confirmed;
  for (const Assessment &claim : claims) {
    ++counts[claim.standing];
    if (claim.is_conclusion)
      worst = std::max(worst, claim.standing);
  }
  if (counts.empty() || counts.begin()->first == Standing::not_computed)
    return {};
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto &[standing, count] : counts)
    parts.push_back(fmt::format("{} {}", count, category_of(standing).phrase));
  return {conclusion_text(worst, report),
          fmt::format("Its {} claims: {}.", claims.size(), fmt::join(parts, "; "))};
}

} // namespace kickbeam::verification
