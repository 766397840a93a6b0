#pragma once

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/beam_description.h>
#include <kickbeam/hybrid/oscillator.h>

#include <Eigen/Core>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace kickbeam {

namespace hybrid {
class ImportedMatrices;
struct Contents;
} // namespace hybrid

/// A structure given by its matrices, in the place of a beam.
struct Matrices {
  /// Symmetric and positive definite.
  Eigen::MatrixXd mass{};
  /// Symmetric and positive semidefinite, like the damping, which may be empty.
  Eigen::MatrixXd stiffness{};
  Eigen::MatrixXd damping{};
  /// In the place of all three: sparse ones of any size, as a case file names them.
  std::shared_ptr<const hybrid::ImportedMatrices> imported{};

  Eigen::Index size() const;
  bool has_damping() const;
};

/// All kinds add. The first three are of the bare beam or matrices, before anything is attached.
struct StructuralDamping {
  /// α and β of αM + βK.
  double mass_proportional = 0.0;
  double stiffness_proportional = 0.0;
  /// ζ, which gives every undamped mode the damping 2ζω.
  double ratio = 0.0;
  /// The same for the modes with the case's point masses and springs, as of a machine on mounts.
  double assembled_ratio = 0.0;
  /// So many times the whole mass is taken off the damping, to keep a free motion periodic. No case
  /// file has it.
  double negative = 0.0;

  bool operator==(const StructuralDamping &) const = default;
};

/// The frequency of the harmonic loads, and the shaking of the base.
struct Forcing {
  /// ω, angular, of every harmonic load. Zero if there is none.
  double frequency = 0.0;
  /// a, of the acceleration a sin ωt of the base. Results are relative to the base.
  double base_acceleration = 0.0;
  /// 1, 2 or 3, where the degrees of freedom of imported matrices have directions, and 1 or 2 for
  /// the plane of a beam. Otherwise 0.
  int base_direction = 0;
};

/// Anything that acts on the structure, as a case file gives it. The types below convert to it.
struct Attachment {
  using Value = std::variant<double, std::string, std::vector<double>>;

  /// The name of its table in a case file: "stop".
  std::string kind{};
  /// By key. "at" is a distance along the beam, the number of a degree of freedom from 1, or
  /// NODE.DIRECTION as in 7.3. With "against" it acts on y(at) − y(against).
  std::map<std::string, Value> values{};
  /// Without one, it is known as KIND.NUMBER: "stop.1".
  std::string name{};
  /// What has been read from the file that one of its keys names. Copies share it.
  std::shared_ptr<const hybrid::Contents> contents{};

  double number(const std::string &key) const { return std::get<double>(values.at(key)); }
  const std::string &text(const std::string &key) const {
    return std::get<std::string>(values.at(key));
  }
  bool has(const std::string &key) const { return values.contains(key); }
};

/// A table that a case may have many of. Signals and probes have the same form as attachments, with
/// the kinds "signal" and "probe", and with the keys that a case file has.
using Entry = Attachment;

/// A mass without rotary inertia.
struct PointMass {
  double at = 0.0;
  double mass = 0.0;
  std::string name{};

  operator Attachment() const;
};

/// A linear spring beside a viscous damper, to the ground or against another point.
struct Spring {
  double at = 0.0;
  std::optional<double> against{};
  double stiffness = 0.0;
  double damping = 0.0;
  std::string name{};

  operator Attachment() const;
};

/// constant + amplitude · sin ωt
struct Force {
  double at = 0.0;
  double amplitude = 0.0;
  double constant = 0.0;
  std::string name{};

  operator Attachment() const;
};

/// At the depth δ = ±y − gap it pushes back with max(0, kδ + cδ̇) while δ > 0.
struct Stop {
  enum class Side { above, below, both };

  double at = 0.0;
  std::optional<double> against{};
  Side side = Side::above;
  /// A negative one is a preload.
  double gap = 0.0;
  double stiffness = 0.0;
  double damping = 0.0;
  std::string name{};

  operator Attachment() const;
};

/// A spring in series with a slider that moves when the force reaches the limit.
struct Friction {
  double at = 0.0;
  std::optional<double> against{};
  double stiffness = 0.0;
  double limit = 0.0;
  std::string name{};

  operator Attachment() const;
};

/// The most attachments of all kinds that a case may have, beside its loads.
inline constexpr std::size_t max_attachments = 128;

/// The most forces, base motions and unbalances together, and the most signals.
inline constexpr std::size_t max_loads = 256;

inline constexpr std::size_t max_probes = 100'000;

/// The most degrees of freedom of dense Matrices.
inline constexpr Eigen::Index max_matrix_size = 200;

/// A linear structure with what is attached to it, in any consistent units.
struct Case {
  fem::BeamDescription beam{};
  std::optional<Matrices> matrices{};
  StructuralDamping damping{};
  std::vector<Attachment> attachments{};
  Forcing forcing{};
  /// The point that results show. The default is the beam's far end, or the last degree of freedom.
  std::optional<double> output{};
  /// The tip mass, damping and tip law of Bhattacharyya and Cusumano (2025), at the far end.
  std::optional<hybrid::Oscillator> oscillator{};
  /// Where keys and tables were written, for messages: "stop.1.gap" at "case.toml, line 12".
  std::map<std::string, std::string> places{};
  /// The functions of time that loads may follow.
  std::vector<Entry> signals{};
  /// What results show beside the output point. They change nothing in the model.
  std::vector<Entry> probes{};
  /// The plane of the output point, on a beam that has two.
  int output_direction = 1;
};

/// One number of a case, which sweeps and maps can vary.
struct CaseNumber {
  /// "forcing.frequency", "kick", "stop.1.gap", or "wall.gap" for an attachment with a name.
  std::string name{};
  std::string_view unit{};
  double value = 0.0;
  /// Whether a change needs new eigenvalues.
  bool is_structural = false;
};

/// All but the entries of matrices, which are named as in "matrices.mass.1.2", those of probes, and
/// optional ones that are not in use.
std::vector<CaseNumber> numbers_of(const Case &description);

/// Throws InputError, with the nearest name, if the case has no such number.
CaseNumber number_of(const Case &description, std::string_view name);

/// A changed copy, which is not validated. An entry of a matrix changes with its mirror image.
Case with_number(Case description, std::string_view name, double value);

/// A case has a harmonic load, but no frequency.
class MissingFrequency : public InputError {
public:
  using InputError::InputError;
};

/// A steady state is asked of a case whose loads do not repeat.
class NoSteadyLoad : public InputError {
public:
  using InputError::InputError;
};

/// The same case with every default of its attachments spelt out, and with the frequency of its
/// repeating records if it has no other. Throws InputError, with the place
/// and the cause, unless it describes a structure that can be solved.
Case validated(Case description);

} // namespace kickbeam
