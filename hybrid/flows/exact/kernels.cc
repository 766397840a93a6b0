#include "flows/exact/kernels.h"

#include <algorithm>
#include <numbers>

// Highway includes this file again for each instruction set.
#define HWY_DISABLED_TARGETS HWY_SSSE3
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flows/exact/kernels.cc"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace kickbeam::hybrid::exact::HWY_NAMESPACE {
namespace {

namespace simd = hwy::HWY_NAMESPACE;
using Tag = simd::CappedTag<double, lanes>;
using Real = simd::Vec<Tag>;
constexpr Tag tag;
constexpr auto width = static_cast<std::ptrdiff_t>(simd::MaxLanes(tag));

struct Complex {
  Real real;
  Real imaginary;
};

HWY_INLINE Complex load(const double *values, std::ptrdiff_t size, std::ptrdiff_t j) {
  return {Load(tag, values + j), Load(tag, values + size + j)};
}

HWY_INLINE void store(const Complex &z, double *values, std::ptrdiff_t size, std::ptrdiff_t j) {
  Store(z.real, tag, values + j);
  Store(z.imaginary, tag, values + size + j);
}

HWY_INLINE Complex times(const Complex &a, const Complex &b) {
  return {NegMulAdd(a.imaginary, b.imaginary, a.real * b.real),
          MulAdd(a.imaginary, b.real, a.real * b.imaginary)};
}

HWY_INLINE double total(Real terms) {
  return GetLane(SumOfLanes(tag, terms));
}

struct Exponential {
  Complex value;
  Real modulus;
};

/// Σ (−x²)ᵏ/(2k + first)! for k up to 8, which is exact to round-off for |x| ≤ π/4.
template <int first>
HWY_INLINE Real alternating_series(Real square) {
  constexpr std::array coefficients = [] {
    std::array<double, 9> all{1.0};
    for (int k = 1; k < std::ssize(all); ++k)
      all[k] = -all[k - 1] / ((2 * k + first - 1) * (2 * k + first));
    return all;
  }();
  // Even and odd terms apart, which halves the chain of dependent products.
  const Real fourth = square * square;
  Real even = Set(tag, coefficients[8]);
  Real odd = Set(tag, coefficients[7]);
  HWY_UNROLL(3)
  for (int k = 6; k > 0; k -= 2) {
    even = MulAdd(even, fourth, Set(tag, coefficients[k]));
    odd = MulAdd(odd, fourth, Set(tag, coefficients[k - 1]));
  }
  return MulAdd(MulAdd(even, square, odd), square, Set(tag, 1.0));
}

/// Highway's sine and cosine would each reduce the angle, and only up to 39000.
HWY_INLINE Exponential exponential(const Complex &rate, double time) {
  // The floor keeps terms that are long dead from becoming subnormal, which is slow.
  constexpr double least_exponent = -200.0;
  const Real modulus = Exp(tag, Max(rate.real * Set(tag, time), Set(tag, least_exponent)));
  // Half the angle, less a multiple of π/2. That is split so that the first products are exact.
  Real half = rate.imaginary * Set(tag, time / 2);
  const Real turns = Round(half * Set(tag, 2 / std::numbers::pi));
  constexpr double head = 0x1.921fb5p0;
  half = NegMulAdd(turns, Set(tag, head), half);
  half = NegMulAdd(turns, Set(tag, std::numbers::pi / 2 - head), half);
  half = NegMulAdd(turns, Set(tag, 6.123233995736766e-17), half);
  const Real sine = half * alternating_series<1>(half * half);
  const Real cosine = alternating_series<0>(half * half);
  const Real pairs = turns * Set(tag, 0.5);
  const Real size = IfThenElse(Round(pairs) == pairs, modulus, Neg(modulus));
  return {{size * (cosine - sine) * (cosine + sine), (size + size) * sine * cosine}, modulus};
}

/// Several vectors of rows at once, to keep the multipliers busy.
template <int count>
HWY_INLINE void multiply_rows(const double *matrix, std::ptrdiff_t rows, std::ptrdiff_t half,
                              std::ptrdiff_t used, const double *x, double *result) {
  std::array<Complex, count> sums;
  sums.fill({Zero(tag), Zero(tag)});
  for (std::ptrdiff_t j = 0; j < used; ++j) {
    const Real first = Set(tag, x[j]);
    const Real second = Set(tag, x[half + j]);
    HWY_UNROLL(4)
    for (int i = 0; i < count; ++i) {
      const Complex entries = load(matrix + j * rows, half * rows, i * width);
      sums[i] = {MulAdd(entries.real, first, sums[i].real),
                 MulAdd(entries.imaginary, second, sums[i].imaginary)};
    }
  }
  HWY_UNROLL(4)
  for (int i = 0; i < count; ++i)
    Store(sums[i].real + sums[i].imaginary, tag, result + i * width);
}

void multiply(const double *matrix, std::ptrdiff_t rows, std::ptrdiff_t half, std::ptrdiff_t used,
              const double *x, double *result) {
  std::ptrdiff_t row = 0;
  for (; row + 4 * width <= rows; row += 4 * width)
    multiply_rows<4>(matrix + row, rows, half, used, x, result + row);
  for (; row + 2 * width <= rows; row += 2 * width)
    multiply_rows<2>(matrix + row, rows, half, used, x, result + row);
  for (; row < rows; row += width)
    multiply_rows<1>(matrix + row, rows, half, used, x, result + row);
}

void add_multiple(double factor, const double *x, std::ptrdiff_t size, double *result) {
  for (std::ptrdiff_t j = 0; j < size; j += width)
    Store(MulAdd(Set(tag, factor), Load(tag, x + j), Load(tag, result + j)), tag, result + j);
}

template <int count>
void combine_some(const double *factors, const double *const *vectors, std::ptrdiff_t size,
                  double *result) {
  std::array<Real, count> weights;
  std::array<const double *, count> sources{};
  HWY_UNROLL(7)
  for (int i = 0; i < count; ++i) {
    weights[i] = Set(tag, factors[i]);
    sources[i] = vectors[i];
  }
  for (std::ptrdiff_t j = 0; j < size; j += width) {
    Real sum = weights[0] * Load(tag, sources[0] + j);
    HWY_UNROLL(7)
    for (int i = 1; i < count; ++i)
      sum = MulAdd(weights[i], Load(tag, sources[i] + j), sum);
    Store(sum, tag, result + j);
  }
}

void combine(int count, const double *factors, const double *const *vectors, std::ptrdiff_t size,
             double *result) {
  static constexpr std::array by_count{combine_some<1>, combine_some<2>, combine_some<3>,
                                       combine_some<4>, combine_some<5>, combine_some<6>,
                                       combine_some<7>};
  by_count[count - 1](factors, vectors, size, result);
}

double dot(const double *x, const double *y, std::ptrdiff_t size) {
  Real sum = Zero(tag);
  for (std::ptrdiff_t j = 0; j < size; j += width)
    sum = MulAdd(Load(tag, x + j), Load(tag, y + j), sum);
  return total(sum);
}

double real_product(const double *a, const double *b, std::ptrdiff_t size, std::ptrdiff_t alive) {
  Real sum = Zero(tag);
  for (std::ptrdiff_t j = 0; j < alive; j += width)
    sum += times(load(a, size, j), load(b, size, j)).real;
  return total(sum);
}

void oscillate(const double *diagonals, const double *state, std::ptrdiff_t size, double *result) {
  for (std::ptrdiff_t j = 0; j < size; j += width) {
    const Real velocity = Load(tag, state + size + j);
    const Real drag = Load(tag, diagonals + 2 * size + j) * velocity;
    Store(Load(tag, diagonals + j) * velocity, tag, result + j);
    Store(NegMulSub(Load(tag, diagonals + size + j), Load(tag, state + j), drag), tag,
          result + size + j);
  }
}

double weigh(const double *weights, const double *amplitudes, std::ptrdiff_t size,
             Coefficients result) {
  Real sum = Zero(tag);
  for (std::ptrdiff_t j = 0; j < size; j += width) {
    const Complex a = times(load(weights, size, j), load(amplitudes, size, j));
    const Real modulus = Sqrt(MulAdd(a.real, a.real, a.imaginary * a.imaginary));
    store(a, result.values, size, j);
    Store(modulus, tag, result.moduli + j);
    sum += modulus;
  }
  return total(sum);
}

void expand(const Rates &rates, const double *powers, Coefficients coefficients,
            std::ptrdiff_t alive, double time, Expansion &result) {
  std::array<Real, Expansion::degree + 1> derivatives;
  std::array<Real, 4> bounds;
  derivatives.fill(Zero(tag));
  bounds.fill(Zero(tag));
  for (std::ptrdiff_t j = 0; j < alive; j += width) {
    const Complex rate = load(rates.values, rates.size, j);
    Complex term = load(coefficients.values, rates.size, j);
    Real envelope = Load(tag, coefficients.moduli + j);
    if (time > 0.0) {
      const Exponential factor = exponential(rate, time);
      term = times(term, factor.value);
      envelope *= factor.modulus;
    }

    derivatives[0] += term.real;
    HWY_UNROLL(8)
    for (int order = 1; order <= Expansion::degree; ++order) {
      const Complex power =
          order == 1 ? rate : load(powers + 2 * rates.size * (order - 2), rates.size, j);
      derivatives[order] = NegMulAdd(term.imaginary, power.imaginary,
                                     MulAdd(term.real, power.real, derivatives[order]));
    }

    const Real modulus = Load(tag, rates.moduli + j);
    const Real square = modulus * modulus;
    const Real cube = square * modulus;
    bounds[0] += envelope;
    bounds[1] = MulAdd(envelope, square, bounds[1]);
    bounds[2] = MulAdd(envelope, cube, bounds[2]);
    bounds[3] = MulAdd(envelope, cube * cube * cube, bounds[3]);
  }
  HWY_UNROLL(9)
  for (int order = 0; order <= Expansion::degree; ++order)
    result.derivatives[order] = total(derivatives[order]);
  result.amplitude = total(bounds[0]);
  result.bounds = {total(bounds[1]), total(bounds[2])};
  result.remainder_bound = total(bounds[3]);
}

void exponentials(const Rates &rates, std::ptrdiff_t alive, double time, double *result) {
  for (std::ptrdiff_t j = 0; j < alive; j += width)
    store(exponential(load(rates.values, rates.size, j), time).value, result, rates.size, j);
}

void scale(const double *a, const double *b, std::ptrdiff_t size, std::ptrdiff_t alive,
           double *result) {
  for (std::ptrdiff_t j = 0; j < size; j += width) {
    const auto is_alive = FirstN(tag, std::max<std::ptrdiff_t>(alive - j, 0));
    const Complex scaled = times(load(a, size, j), load(b, size, j));
    store({IfThenElseZero(is_alive, scaled.real), IfThenElseZero(is_alive, scaled.imaginary)},
          result, size, j);
  }
}

bool clearances(GridBlock block, Coefficients coefficients, std::ptrdiff_t size, double low,
                double high, double *result) {
  bool all_clear = true;
  for (std::ptrdiff_t k = 0; k < lanes; k += width) {
    Real cosines = Zero(tag);
    Real sines = Zero(tag);
    Real error = Zero(tag);
    const double *entry = block.table + k;
    for (std::ptrdiff_t j = 0; j < block.terms; ++j, entry += 3 * lanes) {
      cosines = MulAdd(Load(tag, entry), Set(tag, coefficients.values[j]), cosines);
      sines = MulAdd(Load(tag, entry + lanes), Set(tag, coefficients.values[size + j]), sines);
      error = MulAdd(Load(tag, entry + 2 * lanes), Set(tag, coefficients.moduli[j]), error);
    }
    const Real value = cosines + sines;
    const Real clearance = Min(value - Set(tag, low), Set(tag, high) - value) - error;
    Store(clearance, tag, result + k);
    all_clear = AllTrue(tag, clearance > Zero(tag)) && all_clear;
  }
  return all_clear;
}

void solve_piece(const Rates &rates, PolynomialDrive drive, const double *amplitudes, int count,
                 double *series, double *rest) {
  const std::ptrdiff_t size = rates.size;
  const Real length = Set(tag, drive.length);
  const Real one = Set(tag, 1.0);
  for (std::ptrdiff_t j = 0; j < size; j += width) {
    const Complex rate = load(rates.values, size, j);
    const Real reach = Load(tag, rates.moduli + j) * length;
    const auto is_slow = reach <= one;
    const Complex start = load(amplitudes, size, j);
    const auto impulse = [&](int power) -> Complex {
      const Complex force = load(drive.coefficients + 2 * size * power, size, j);
      return {force.real * length, force.imaginary * length};
    };
    // With z = λ · length, (m + 1) bₘ₊₁ = z bₘ + length · fₘ. Each way is stable for its terms.
    const Complex z{IfThenElseZero(is_slow, rate.real * length),
                    IfThenElseZero(is_slow, rate.imaginary * length)};
    Complex term = start;
    for (int power = 0; power < count; ++power) {
      store({IfThenElseZero(is_slow, term.real), IfThenElseZero(is_slow, term.imaginary)},
            series + 2 * size * power, size, j);
      term = times(z, term);
      if (power <= drive.degree)
        term = {term.real + impulse(power).real, term.imaginary + impulse(power).imaginary};
      const Real share = Set(tag, 1.0 / (power + 1));
      term = {term.real * share, term.imaginary * share};
    }
    const Real scale = IfThenZeroElse(is_slow, length / Max(reach * reach, one));
    const Complex inverse{rate.real * scale, Neg(rate.imaginary * scale)};
    term = {Zero(tag), Zero(tag)};
    for (int power = drive.degree; power >= 0; --power) {
      const Real above = Set(tag, power + 1.0);
      term = times(inverse, {MulSub(above, term.real, impulse(power).real),
                             MulSub(above, term.imaginary, impulse(power).imaginary)});
      const Complex slow = load(series + 2 * size * power, size, j);
      store({slow.real + term.real, slow.imaginary + term.imaginary}, series + 2 * size * power,
            size, j);
    }
    store({IfThenZeroElse(is_slow, start.real - term.real),
           IfThenZeroElse(is_slow, start.imaginary - term.imaginary)},
          rest, size, j);
  }
}

void sample(const ClosedForm &form, const SamplePoints &points, double *result) {
  // So many terms at once keep the multipliers busy.
  constexpr int batch = 4;
  const std::ptrdiff_t half = form.size * points.count;
  for (std::ptrdiff_t j = 0; j < form.terms; j += batch)
    for (std::ptrdiff_t point = 0; point < points.count; point += width) {
      const Real share = LoadU(tag, points.shares + point);
      std::array<Complex, batch> sums;
      sums.fill({Zero(tag), Zero(tag)});
      for (int power = form.count - 1; power >= 0; --power) {
        const double *const own = form.series + 2 * form.size * power + j;
        HWY_UNROLL(4)
        for (int i = 0; i < batch; ++i)
          sums[i] = {MulAdd(sums[i].real, share, Set(tag, own[i])),
                     MulAdd(sums[i].imaginary, share, Set(tag, own[form.size + i]))};
      }
      HWY_UNROLL(4)
      for (int i = 0; i < batch; ++i) {
        const std::ptrdiff_t place = (j + i) * points.count + point;
        const Complex rest =
            times({Set(tag, form.rest[j + i]), Set(tag, form.rest[form.size + j + i])},
                  load(points.growths, half, place));
        store({sums[i].real + rest.real, sums[i].imaginary + rest.imaginary}, result, half, place);
      }
    }
}

Kernels kernels() {
  return {multiply, add_multiple, combine, dot,        real_product, oscillate, weigh,
          expand,   exponentials, scale,   clearances, solve_piece,  sample};
}

} // namespace
} // namespace kickbeam::hybrid::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kickbeam::hybrid::exact {

HWY_EXPORT(kernels);

Kernels best_kernels() {
  return HWY_DYNAMIC_DISPATCH(kernels)();
}

} // namespace kickbeam::hybrid::exact
#endif
