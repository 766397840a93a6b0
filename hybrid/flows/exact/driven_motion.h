#pragma once

#include "spectrum.h"

#include <kickbeam/hybrid/loads.h>

#include <Eigen/Core>

namespace kickbeam::hybrid::exact {

/// The amplitudes on one piece of the waveforms: α(t) = Σ seriesₘ (t/length)ᵐ + rest · exp(λt).
struct PieceForm {
  /// The Taylor series of a term that turns by a radian is then exact to round-off.
  static constexpr int most_terms = 22;

  /// Solves α̇ = λα + Σ driveₖ sₖ(t) from some @p amplitudes, on a @p piece of finite length.
  void solve(const Kernels &kernels, const Spectrum &spectrum, const LoadPiece &piece,
             const double *amplitudes);

  /// The first part alone, at a @p share of the length.
  void polynomial_at(const Kernels &kernels, double share, double *result) const;

  double length = 0.0;
  /// So many columns of the series are in use, which is an even number.
  int count = 0;
  /// The greatest |λ| · length among the terms that are all Taylor series.
  double slow_turn = 0.0;
  Eigen::MatrixXd series{};
  Eigen::VectorXd rest{};

private:
  Eigen::MatrixXd forces_{};
};

/// The closed form over one step of evenly sampled waveforms, multiplied out.
struct EvenStep {
  /// Its length is zero if no waveform is even.
  explicit EvenStep(const Spectrum &spectrum);

  double length = 0.0;
  int degree = 0;
  /// exp(λ · length), and a column for what each power of each waveform adds.
  Eigen::VectorXd decays;
  Eigen::MatrixXd responses;
  /// An amplitude departs from its chord by at most this times |α̈(0)|, and a column of these for
  /// each waveform times the greatest |d²s/du²|.
  Eigen::VectorXd bend_factors;
  Eigen::MatrixXd curve_factors;
};

/// Takes the amplitudes of a phase through the pieces of its waveforms. Once it has met its sizes,
/// it allocates nothing.
class DrivenMotion {
public:
  explicit DrivenMotion(const Kernels &kernels) : kernels_(kernels) {}

  /// At this @p time of the waveforms. It will be followed for at most the time @p limit.
  void start(const Spectrum &spectrum, const double *amplitudes, double time, double limit);

  /// In the place of that, for one piece that the caller fills in, with a polynomial for each
  /// drive.
  LoadPiece &start_piece(const Spectrum &spectrum, const double *amplitudes, double elapsed);

  const LoadPiece &piece() const { return piece_; }

  /// From the start to the beginning of the piece, and the amplitudes there and at its end.
  double elapsed() const { return elapsed_; }
  const Eigen::VectorXd &first() const { return first_; }
  const Eigen::VectorXd &last();

  /// Whether the piece is a whole EvenStep, which costs a few products for each term.
  bool is_even() const { return is_even_; }

  /// For such a piece, by how much each amplitude may depart from its chord.
  const Eigen::VectorXd &deviations();

  const PieceForm &form();

  /// The amplitudes at a @p time since the beginning of the piece.
  void amplitudes_at(double time, double *result);

  /// Adds what the waveforms then add to their rates.
  void add_drive(double time, double *rates) const;

  void next_piece();

private:
  void enter(double time);

  Kernels kernels_;
  const Spectrum *spectrum_ = nullptr;
  const EvenStep *step_ = nullptr;
  double start_time_ = 0.0;
  double limit_ = 0.0;
  double elapsed_ = 0.0;
  LoadPiece piece_;
  PieceForm form_;
  Eigen::VectorXd first_, last_, work_, bends_, deviations_;
  bool is_even_ = false;
  bool has_form_ = false;
  bool has_last_ = false;
};

} // namespace kickbeam::hybrid::exact
