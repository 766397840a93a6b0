#include <kickbeam/hybrid/waveform.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace kickbeam::hybrid {
namespace {

/// A piece of a sine turns by at most this angle, so its Taylor series leaves 0.5¹⁴/14! = 7e-16.
constexpr double most_turn = 0.5;

/// Over a piece of a sweep, the turn that the rate at its end would make differs from that of the
/// rate at its beginning by at most this, and the two rates by at most this share. The terms that
/// these add to the remainder are then no larger.
constexpr double most_change_of_turn = 0.005;
constexpr double most_relative_change = 0.05;

/// Two more terms than a piece has, for the second derivative.
using Series = std::array<double, Piece::most_degree + 3>;

class ChirpPieces {
public:
  ChirpPieces(const Chirp &chirp, bool unbalance)
      : chirp_(chirp), is_unbalance_(unbalance),
        growth_(chirp.is_logarithmic ? std::log(chirp.to / chirp.from) / chirp.duration : 0.0),
        slope_(chirp.is_logarithmic || chirp.duration == 0.0
                   ? 0.0
                   : (chirp.to - chirp.from) / chirp.duration) {}

  Piece operator()(double time) const { return time < chirp_.duration ? rising(time) : even(time); }

private:
  double rate(double time) const {
    return growth_ != 0.0 ? chirp_.from * std::exp(growth_ * time) : chirp_.from + slope_ * time;
  }

  double angle(double time) const {
    return chirp_.phase + (growth_ != 0.0 ? chirp_.from * std::expm1(growth_ * time) / growth_
                                          : time * (chirp_.from + slope_ * time / 2));
  }

  /// The sweep is halved until the part about the time is short enough.
  Piece rising(double time) const {
    double begin = 0.0;
    double length = chirp_.duration;
    double first = chirp_.from;
    double last = chirp_.to;
    while (std::max(first, last) * length > most_turn ||
           std::abs(last - first) * length > most_change_of_turn ||
           std::abs(growth_) * length > most_relative_change) {
      length /= 2;
      const double middle = growth_ != 0.0 ? std::sqrt(first * last) : (first + last) / 2;
      const bool is_later = time >= begin + length;
      begin += is_later ? length : 0.0;
      (is_later ? first : last) = middle;
    }
    Series angles{angle(begin), rate(begin) * length, slope_ * length * length / 2};
    for (std::size_t k = 2; growth_ != 0.0 && k < angles.size(); ++k)
      angles[k] = angles[k - 1] * growth_ * length / static_cast<double>(k);
    return sine_of(angles, begin, length);
  }

  Piece even(double time) const {
    const double last_angle = angle(chirp_.duration);
    if (chirp_.to == 0.0)
      return {.begin = chirp_.duration,
              .degree = is_unbalance_ ? -1 : 0,
              .coefficients = {std::sin(last_angle)}};
    const double length = most_turn / chirp_.to;
    const double count = std::floor((time - chirp_.duration) / length);
    return sine_of({last_angle + count * most_turn, most_turn}, chirp_.duration + count * length,
                   length);
  }

  /// The series of E = exp(iθ) follows from E′ = iθ′E.
  Piece sine_of(const Series &angles, double begin, double length) const {
    constexpr int count = std::tuple_size_v<Series>;
    const int varying = growth_ != 0.0 ? count : 2;
    std::array<std::complex<double>, count> terms{std::polar(1.0, angles[0])};
    for (int k = 1; k < count; ++k) {
      std::complex<double> sum;
      for (int j = 1; j <= std::min(k, varying); ++j)
        sum += j * angles[j] * terms[k - j];
      terms[k] = {-sum.imag() / k, sum.real() / k};
    }
    Piece piece{begin, length, Piece::most_degree};
    for (int k = 0; k <= Piece::most_degree; ++k)
      piece.coefficients[k] = is_unbalance_
                                  ? -(k + 2) * (k + 1) * terms[k + 2].imag() / (length * length)
                                  : terms[k].imag();
    return piece;
  }

  Chirp chirp_;
  bool is_unbalance_;
  /// θ̈/θ̇ of a logarithmic sweep, and θ̈ of a linear one.
  double growth_;
  double slope_;
};

} // namespace

double Piece::value_after(double elapsed) const {
  const double share = elapsed / length;
  double sum = 0.0;
  for (int power = degree; power >= 0; --power)
    sum = sum * share + coefficients[power];
  return sum;
}

double Piece::slope_after(double elapsed) const {
  double slope = 0.0;
  for (int power = degree; power > 0; --power)
    slope = slope * (elapsed / length) + power * coefficients[power];
  return slope / length;
}

void Piece::narrow(double new_begin, double new_length) {
  if (degree > 0) {
    const double shift = (new_begin - begin) / length;
    for (int done = 0; done < degree; ++done)
      for (int power = degree - 1; power >= done; --power)
        coefficients[power] += shift * coefficients[power + 1];
    double factor = 1.0;
    for (int power = 1; power <= degree; ++power)
      coefficients[power] *= factor *= new_length / length;
  }
  begin = new_begin;
  length = new_length;
}

Waveform waveform_of(const Chirp &chirp, bool unbalance) {
  return {.piece_at = ChirpPieces(chirp, unbalance),
          .end = chirp.duration,
          .step = chirp.duration == 0.0 ? most_turn / chirp.to : 0.0,
          .degree = Piece::most_degree,
          .time_scale = 2 * std::numbers::pi / std::max(chirp.from, chirp.to)};
}

} // namespace kickbeam::hybrid
