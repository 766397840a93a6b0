#pragma once

#include <kickbeam/verification/report.h>

#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::verification {

inline constexpr std::string_view paper_citation =
    "Bhattacharyya and Cusumano, Int. J. Non-Linear Mech. 178 (2025) 105194";

/// A claim of the paper with what this run found.
struct Assessment {
  /// What the paper's text says, and what its figures show if that adds to it.
  std::string text{};
  std::string figure{};
  /// "agrees", "differs" or "not computed".
  std::string verdict{};
  std::string ours{};
  std::string reason{};
  /// The ids of the checks behind it.
  std::vector<std::string> checks{};
};

/// Every claim, in the paper's order; none unless the case is the paper's.
std::vector<Assessment> assess_claims(const Report &report);

/// A sentence on how many agree; empty if none was computed.
std::string claims_tally(const std::vector<Assessment> &assessments);

} // namespace kickbeam::verification
