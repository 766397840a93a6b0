#pragma once

// What a check is. The files in checks/ define them, and families.cc sorts them into families.

#include <kickbeam/hybrid/case.h>
#include <kickbeam/io/figure.h>

#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace kickbeam::verification {

class Study;

/// Thrown by a check, or by what it asks of the Study, if it does not apply to the case. The
/// message is the reason, as a sentence.
class Skip : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A result behind a check's value, such as a period. A baseline holds it in place, which catches
/// both sources moving together. It must be repeatable to within its drift on any machine.
struct Quantity {
  /// Unique within its check.
  std::string name{};
  double value = 0.0;
  /// The change that a baseline allows, in the value's own units.
  double drift = 0.0;
};

/// A figure for the report, which is also saved in figures/ with its data.
struct Exhibit {
  /// The file's name, unique in the suite: "spectra.svg", or ".png" for clouds of points.
  std::string file{};
  std::string caption{};
  io::Figure figure{};
};

/// A small table for the report.
struct Table {
  std::string caption{};
  std::vector<std::string> header{};
  std::vector<std::vector<std::string>> rows{};
};

/// The statements of the paper that the report goes through. claims.cc has their wording.
enum class Claim {
  symmetry_breaking,
  period_doubling,
  steady_states,
  merged_band,
  branches_merge,
  extinction_value,
  extinction_cause,
  period,
  odd_harmonics,
  dimensions,
  rank,
  closure_model_errors,
  variance_model_errors,
  diagram_recovered,
  robustness,
  speed,
  kick_sign,
  transition_indices,
  slow_entry
};

/// How a claim stands with our value, from the best to the worst.
enum class Standing {
  /// To the precision that the text gives.
  confirmed,
  /// The text differs, but the paper's own figure has our value.
  figure_agrees,
  /// A formula conflicts with the paper's own text.
  misprint,
  /// The value depends on a choice that the paper does not state.
  unstated,
  different,
  /// The check behind it failed.
  undecided,
  not_computed
};

/// For a claim that the text gets right or wrong.
constexpr Standing confirmed_if(bool agrees, Standing otherwise = Standing::different) {
  return agrees ? Standing::confirmed : otherwise;
}

/// The paper's text gives two decimals, and a kick can be read off its figures to about this.
inline constexpr double text_rounding = 0.005;
inline constexpr double figure_reading = 0.002;

/// The same for a number, which the paper's @p figure shows to within @p reading.
inline Standing standing_of(double ours, double text, double figure, double reading) {
  return confirmed_if(std::abs(ours - text) <= text_rounding, std::abs(ours - figure) <= reading
                                                                  ? Standing::figure_agrees
                                                                  : Standing::different);
}

/// What this run has to say on a claim. It never fails a check, and is kept only for the paper's
/// case. A claim may get several, and stands as the worst of them.
struct Finding {
  Claim claim{};
  /// Our value: "F = 12.8718".
  std::string ours{};
  /// Decided from the computed value.
  Standing standing = Standing::different;
  std::string reason{};
};

struct Measurement {
  /// Usually the discrepancy between the two sources. It fails unless it is finite.
  double value = std::numeric_limits<double>::quiet_NaN();
  /// Replaces the check's tolerance, where that depends on the case.
  std::optional<double> tolerance{};
  /// One line with the numbers behind the value.
  std::string detail{};
  std::vector<Quantity> quantities{};
  std::vector<Exhibit> figures{};
  std::vector<Table> tables{};
  std::vector<Finding> findings{};
  /// Replaces the check's hint, where the computation knows better what would help.
  std::optional<std::string> hint{};
  /// Whether the budget has allowed only a part of the comparison. It can then fail, but not pass.
  bool is_cut_short = false;
};

/// Whether a value passes by staying at or below the tolerance, or at or above it.
enum class Bound { at_most, at_least };

/// The kinds of case that a check is for, as bits. It is left out of the reports on all others.
enum Scope {
  /// The paper's oscillator alone, seen at its tip, with any parameters and on any cantilever.
  for_oscillator = 1,
  /// Any other case of a beam.
  for_beams = 2,
  /// Matrices that are written out, and sparse ones from files.
  for_matrices = 4,
  for_imported = 8,
  for_structures = for_beams | for_matrices | for_imported,
  for_all_beams = for_oscillator | for_beams,
  for_all = for_oscillator | for_structures,
  /// What a case of any kind may have besides: a load other than a constant and sin ωt at a point
  /// or from forcing.base_acceleration, a probe, a random load, a law that is rigid, is pressed
  /// or acts against a moving surface, and one that is followed by collocation. A check that names
  /// one needs
  /// it.
  with_loads = 16,
  with_probes = 32,
  with_random_loads = 64,
  with_links = 128,
  with_smooth_laws = 256
};

/// The one kind that a case is of, with what it has besides.
Scope scope_of(const Case &description);

/// All texts are plain UTF-8, and all but the id and the sources are sentences.
struct Check {
  /// "family.name", in lower case. Baselines and users' scripts depend on it.
  std::string id{};
  /// What is compared, and by what measure.
  std::string what{};
  /// What fault it would reveal.
  std::string why{};
  std::array<std::string, 2> sources{};
  double tolerance = 0.0;
  Bound bound = Bound::at_most;
  std::string tolerance_reason{};
  /// What to refine, or where to look, if it fails.
  std::string hint{};
  /// Runs in parallel with other checks. Any exception other than Skip fails the check.
  std::function<Measurement(Study &)> measure{};
  Scope scope = for_oscillator;
  /// Its id in reports on the paper's oscillator, if it was released there under another.
  std::string oscillator_id{};
};

/// Making one computes nothing.
struct Family {
  /// The first part of its checks' ids, and their ctest label.
  std::string name{};
  std::string title{};
  std::string introduction{};
  std::vector<Check> checks{};
};

/// The whole suite for one @p kind of case, in the order of the report.
std::vector<Family> all_families(Scope kind = for_oscillator);

} // namespace kickbeam::verification
