// Every load is a shape times a function of time.

#pragma once

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/waveform.h>

#include <Eigen/Core>

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

namespace kickbeam::hybrid {

/// How a load varies: as a waveform if it has one, and else as sin(order · ωt + phase).
struct TimeLaw {
  int order = 1;
  double phase = 0.0;
  std::shared_ptr<const Waveform> waveform{};

  /// Null unless it is random.
  const SpectralDensity *density() const { return waveform ? waveform->density.get() : nullptr; }

  /// Where ωt is the @p angle, at this @p time on the clock of the waveforms.
  double value(double angle, double time) const {
    return waveform ? waveform->value(time) : std::sin(order * angle + phase);
  }

  /// For a step of this @p length from the @p time: the mean of a waveform, which no sample can
  /// slip through, or else the sine at the middle.
  double mean(double middle_angle, double time, double length) const;
};

/// The shape of a load that acts at more than a point.
struct Spread {
  enum class Form { base, line, vector };
  Form form = Form::base;
  /// That of the base, as in Forcing::base_direction. On a beam, 2 is the second plane.
  int direction = 0;
  /// The part of a beam under a load per length.
  double from = 0.0;
  double to = 0.0;
  /// One row, over the degrees of freedom of matrices.
  std::shared_ptr<const SparseMatrix> vector{};

  bool operator==(const Spread &other) const;
};

/// constant + amplitude × a time law. Of the base, that is its acceleration.
struct Load {
  /// Its index among the attachments of the case; none for forcing.base_acceleration.
  std::optional<std::size_t> source{};
  /// Where it acts: at a port, or else over a spread.
  std::optional<std::size_t> port{};
  Spread spread{};
  double constant = 0.0;
  double amplitude = 0.0;
  /// An index into the time laws of its layout. A sine without an amplitude has none.
  std::optional<std::size_t> law{};
  /// Whether the amplitude has the square of the frequency in it.
  bool is_unbalance = false;

  bool moves_base() const { return !port && spread.form == Spread::Form::base; }
};

/// All the waveforms of some loads on one interval, in which each is one polynomial.
struct LoadPiece {
  double begin = 0.0;
  double length = 0.0;
  /// The highest of any. It is −1 if all are zero.
  int degree = -1;
  /// Their coefficients are zero above their own degree.
  std::vector<Piece> pieces{};

  double end() const { return begin + length; }
};

/// The loads of a case in some coordinates, but for the constant ones at its ports:
/// f(t) = constant + Σ shapeₖ lawₖ(t).
struct Loading {
  /// It is empty if it is zero.
  Eigen::VectorXd constant{};
  /// A column for each law.
  Eigen::MatrixXd shapes{};
  /// The harmonic ones come first.
  std::vector<TimeLaw> laws{};
  /// ω
  double frequency = 0.0;

  /// The load Im(shape · exp(i · order · ωt)).
  struct Tone {
    int order = 1;
    Eigen::VectorXcd shape{};
  };

  /// One for each order that has a load, ascending.
  std::vector<Tone> tones() const;

  Eigen::Index waveform_count() const;
  const Waveform &waveform(Eigen::Index index) const {
    return *laws[laws.size() - waveform_count() + index].waveform;
  }

  /// The same loads on the columns of a @p basis.
  Loading projected(const Eigen::MatrixXd &basis) const;

  /// The value of each law where ωt is the @p angle, at this @p time on the waveforms' clock.
  Eigen::VectorXd factors(double angle, double time) const;

  /// The TimeLaw::mean() of each, for a step of this @p length that begins there.
  Eigen::VectorXd mean_factors(double angle, double time, double length) const;

  /// The interval from a @p time to where the next piece of any waveform begins.
  void find_piece(double time, LoadPiece &piece) const;
};

/// The signal that a @p load names. Throws KeyError if the case has no such signal.
const Entry &signal_of(const Case &description, const Attachment &load);

/// That of a @p load which has no point.
Spread spread_of(const Case &description, const Attachment &load);

/// Throws KeyError unless the keys of a @p load go together, and with its case.
void check_load(const Case &description, const Attachment &load);

/// The longest period of the repeating records that loads follow, or zero.
double period_of_records(const Case &description);

/// Throws KeyError unless a @p direction of the base suits the rows of the case.
void check_direction(const Case &description, const char *key, double direction, bool moves);

} // namespace kickbeam::hybrid
