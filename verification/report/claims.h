#pragma once

#include <kickbeam/verification/report.h>

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::verification {

inline constexpr std::string_view paper_citation =
    "Bhattacharyya and Cusumano, Int. J. Non-Linear Mech. 178 (2025) 105194";

/// What the report calls a Standing.
struct Category {
  /// The claim's "category" in report.json.
  std::string_view key;
  std::string_view heading;
  /// After a count of claims.
  std::string_view phrase;
};

const Category &category_of(Standing standing);

/// A claim of the paper with what this run found.
struct Assessment {
  /// What the paper's text says, and what its figures show if that adds to it.
  std::string text{};
  std::string figure{};
  /// Whether it is one of those that the paper concludes with.
  bool is_conclusion = false;
  Standing standing = Standing::confirmed;
  /// Whether our values are those of the text, even if the check behind them failed.
  bool agrees = true;
  std::string ours{};
  std::string reason{};
  /// The ids of the checks behind it.
  std::vector<std::string> checks{};
};

/// Every claim, in the paper's order; none unless the case is the paper's.
std::vector<Assessment> assess_claims(const Report &report);

/// Two sentences: whether the paper's conclusions hold, and how many claims are in each category.
/// Both are empty if none was computed.
std::array<std::string, 2> claims_summary(const Report &report);

} // namespace kickbeam::verification
