#pragma once

// The inner loops of the exact and rk45 flows, compiled for several instruction sets.
//
// A vector of n complex numbers is stored as n real parts followed by n imaginary parts. Every n is
// a multiple of `lanes`, padded with zeros, and every array is aligned as Eigen aligns it.

#include <array>
#include <cstddef>

namespace kickbeam::hybrid::exact {

/// The width of the widest vector unit that is used.
inline constexpr std::ptrdiff_t lanes = 8;

constexpr std::ptrdiff_t padded(std::ptrdiff_t count) {
  return (count + lanes - 1) / lanes * lanes;
}

/// The exponents λⱼ of a sum Re Σ aⱼ exp(λⱼt), the slowest to decay first.
struct Rates {
  const double *values;
  const double *moduli;
  std::ptrdiff_t size;
};

/// The coefficients aⱼ of such a sum.
struct Coefficients {
  double *values;
  double *moduli;
};

/// Such a sum around one time t. With rⱼ = |aⱼ exp(λⱼt)|, Bₖ = Σ rⱼ|λⱼ|ᵏ bounds its k-th derivative
/// from t on, but for the growth of terms.
struct Expansion {
  static constexpr int degree = 8;

  std::array<double, degree + 1> derivatives;
  /// B₀
  double amplitude;
  /// B₂ and B₃
  std::array<double, 2> bounds;
  /// B₉, for the remainder of the Taylor polynomial.
  double remainder_bound;
};

/// For `lanes` consecutive grid times and each of the first @p terms terms: Re exp(λt),
/// −Im exp(λt), and a bound on the error of linear interpolation beside that time.
struct GridBlock {
  const double *table;
  std::ptrdiff_t terms;
};

/// The equations α̇ⱼ = λⱼαⱼ + fⱼ(u) on a piece of time, where u = t/length and f is a polynomial.
struct PolynomialDrive {
  /// The coefficients of f by ascending power, one complex vector after the other.
  const double *coefficients;
  int degree;
  double length;
};

/// The amplitudes Σ seriesₘ uᵐ + rest · exp(λt), with @p count vectors in the series.
struct ClosedForm {
  const double *series;
  int count;
  const double *rest;
  std::ptrdiff_t size;
  std::ptrdiff_t terms;
};

/// A multiple of `lanes` times, each with its u, and with a row of exp(λt) in a column-major table.
struct SamplePoints {
  std::ptrdiff_t count;
  const double *shares;
  const double *growths;
};

struct Kernels {
  /// result = A (x₁; x₂) for a column-major A of 2·half columns, where each half of x is zero from
  /// its entry @p used on.
  void (*multiply)(const double *matrix, std::ptrdiff_t rows, std::ptrdiff_t half,
                   std::ptrdiff_t used, const double *x, double *result);

  /// result += factor · x for real vectors.
  void (*add_multiple)(double factor, const double *x, std::ptrdiff_t size, double *result);

  /// result = Σ factorᵢ · vectorᵢ, for at most seven real vectors.
  void (*combine)(int count, const double *factors, const double *const *vectors,
                  std::ptrdiff_t size, double *result);

  double (*dot)(const double *x, const double *y, std::ptrdiff_t size);

  /// Re Σ aⱼbⱼ over the first @p alive terms.
  double (*real_product)(const double *a, const double *b, std::ptrdiff_t size,
                         std::ptrdiff_t alive);

  /// The rate (a v, −b x − c v) of uncoupled oscillators in the @p state (x, v). The @p diagonals
  /// are a, b and c, and each of these five vectors has the given @p size.
  void (*oscillate)(const double *diagonals, const double *state, std::ptrdiff_t size,
                    double *result);

  /// aⱼ = weightⱼ · amplitudeⱼ. Returns Σ|aⱼ|.
  double (*weigh)(const double *weights, const double *amplitudes, std::ptrdiff_t size,
                  Coefficients result);

  /// The expansion of the first @p alive terms at @p time. The @p powers are λ², λ³ and so on up to
  /// its degree.
  void (*expand)(const Rates &rates, const double *powers, Coefficients coefficients,
                 std::ptrdiff_t alive, double time, Expansion &result);

  /// exp(λⱼ time) for the first @p alive terms.
  void (*exponentials)(const Rates &rates, std::ptrdiff_t alive, double time, double *result);

  /// resultⱼ = aⱼbⱼ for the first @p alive terms, and zero for the others. It may be either factor.
  void (*scale)(const double *a, const double *b, std::ptrdiff_t size, std::ptrdiff_t alive,
                double *result);

  /// At each time of a block, the least distance that the sum can have from the ends of
  /// (low, high) by its interpolation error. Returns whether all are positive.
  bool (*clearances)(GridBlock block, Coefficients coefficients, std::ptrdiff_t size, double low,
                     double high, double *result);

  /// Writes the solution from some @p amplitudes as Σ seriesₘ uᵐ + rest · exp(λt), with @p count
  /// vectors in the series. A term with |λ| · length ≤ 1 is all Taylor series. Any other is the
  /// polynomial that solves its equation, and the exponential that meets its start.
  void (*solve_piece)(const Rates &rates, PolynomialDrive drive, const double *amplitudes,
                      int count, double *series, double *rest);

  /// A row of amplitudes for each of the @p points, in a column-major table.
  void (*sample)(const ClosedForm &form, const SamplePoints &points, double *result);
};

/// Those for the best instruction set that this processor has.
Kernels best_kernels();

} // namespace kickbeam::hybrid::exact
