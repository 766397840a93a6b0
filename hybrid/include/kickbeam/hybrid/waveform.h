#pragma once

#include <kickbeam/hybrid/case.h>

#include <algorithm>
#include <array>
#include <functional>
#include <limits>
#include <memory>

namespace kickbeam::hybrid {

class SpectralDensity;

/// A polynomial in u = (t − begin)/length, which holds for u from 0 to 1.
struct Piece {
  static constexpr int most_degree = 13;
  using Coefficients = std::array<double, most_degree + 1>;

  double begin = 0.0;
  /// Only a constant may last for ever.
  double length = std::numeric_limits<double>::infinity();
  /// It is −1 where the function is zero.
  int degree = -1;
  /// By ascending power, up to the degree.
  Coefficients coefficients{};

  double end() const { return begin + length; }
  double value(double time) const { return value_after(time - begin); }
  double value_after(double elapsed) const;
  double slope_after(double elapsed) const;

  /// Writes the same polynomial for a part of its interval.
  void narrow(double new_begin, double new_length);
};

/// Times that differ by less than this are the same, since clocks are sums.
inline double clock_round_off(double time) {
  return 8 * std::numeric_limits<double>::epsilon() * time;
}

/// A function of time in polynomial pieces, which are made when they are asked for. They are exact
/// for a record, and right to round-off for a sine. Threads may share one.
struct Waveform {
  /// The piece that holds at a time.
  std::function<Piece(double time)> piece_at{};
  /// It is zero before its onset. From its end on it is zero, constant, an even sine, or
  /// stationary.
  double onset = 0.0;
  double end = 0.0;
  /// With which it repeats from its onset on; zero if it does not.
  double period = 0.0;
  /// The length of its pieces, if they all have the same, and then their degree.
  double step = 0.0;
  int degree = 0;
  /// About the shortest period that it has much of.
  double time_scale = std::numeric_limits<double>::infinity();
  /// Null unless it is random.
  std::shared_ptr<const SpectralDensity> density{};

  /// The piece that holds just after a time, which may be its beginning but for round-off.
  Piece piece_after(double time) const { return piece_at(time + clock_round_off(time)); }

  double value(double time) const { return piece_after(time).value(time); }

  /// At a @p time of an interval, at either end of which it may jump.
  double value_within(double time, double begin, double end) const {
    const double last = std::max(begin, end - 4 * clock_round_off(end));
    return piece_after(std::clamp(time, begin, last)).value(time);
  }
};

/// An angle θ, whose rate goes from one angular frequency to another and then stays there.
struct Chirp {
  double from = 0.0;
  double to = 0.0;
  double duration = 0.0;
  bool is_logarithmic = false;
  /// θ(0)
  double phase = 0.0;
};

/// sin θ, or else the force −d²/dt² sin θ of a unit @p unbalance.
Waveform waveform_of(const Chirp &chirp, bool unbalance = false);

/// That of one of the signals of a valid case, without its scale. A @p phase and an @p unbalance
/// are for sweeps. A record that repeats is stretched in time, with its delay, by the given factor.
Waveform waveform_of(const Case &description, const Entry &signal, double phase = 0.0,
                     bool unbalance = false, double stretch = 1.0);

/// Throws KeyError or InputError unless the keys of a @p signal go together.
void check_signal(const Entry &signal);

} // namespace kickbeam::hybrid
