#pragma once

#include <cmath>
#include <cstdlib>
#include <random>
#include <string>

namespace kickbeam::tests {

/// Random numbers that are the same with every standard library.
class Dice {
public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  /// From 0 to one less than @p count.
  int below(long count) { return static_cast<int>(engine_() % count); }

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / std::mt19937::max();
  }
  bool happens(double chance) { return uniform(0, 1) < chance; }

  /// With a uniform logarithm.
  double size(double low, double high) { return low * std::pow(high / low, uniform(0, 1)); }

private:
  std::mt19937 engine_;
};

inline unsigned setting(const char *name, unsigned fallback) {
  const char *text = std::getenv(name);
  return text != nullptr ? std::stoul(text) : fallback;
}

/// The sanitizers take over ten times as long, and a fifth of the @p usual cases reach the same
/// code.
inline unsigned seed_count(unsigned usual) {
#ifdef KICKBEAM_SANITIZE
  usual /= 5;
#endif
  return setting("KICKBEAM_SEEDS", usual);
}

} // namespace kickbeam::tests
