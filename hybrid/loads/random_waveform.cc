// A Gaussian signal as a spline, Σ cₙ B(t/h − n), whose pieces the flows follow exactly.
//
// The coefficients come in blocks that overlap by half, under sine windows whose squares sum to 1.
// Each block is a sum of sines with independent Gaussian amplitudes, from a stream of its own. So
// the variance is constant, nothing repeats, and any time can be reached at once.

#include <kickbeam/hybrid/spectral_density.h>

#include <boost/math/special_functions/binomial.hpp>
#include <boost/math/special_functions/sinc.hpp>
#include <unsupported/Eigen/FFT>

#include <algorithm>
#include <bit>
#include <cmath>
#include <mutex>
#include <numbers>
#include <random>

namespace kickbeam::hybrid {
namespace {

/// A spline of degree d repeats the frequency f at 1/h − f, with (f h/(1 − f h))ᵈ⁺¹ of its
/// amplitude. The degree keeps that below this share, which is 4e-6 of the density.
constexpr double largest_image = 2e-3;

/// One block cannot resolve many decades. So a wide band is shared among independent splines, each
/// with so many times the step of the last.
constexpr double ratio_of_steps = 32;
constexpr std::size_t most_splines = 6;

/// Column i has the powers of u in B(u + degree − i), from the sum of truncated powers.
Eigen::MatrixXd spline_pieces(int degree) {
  const auto choose = [](int all, int some) {
    return boost::math::binomial_coefficient<double>(all, some);
  };
  Eigen::MatrixXd powers = Eigen::MatrixXd::Zero(degree + 1, degree + 1);
  for (int i = 0; i <= degree; ++i)
    for (int power = 0; power <= degree; ++power)
      for (int j = 0; j <= degree - i; ++j)
        powers(power, i) += (j % 2 == 0 ? 1 : -1) * choose(degree + 1, j) * choose(degree, power) *
                            std::pow(degree - i - j, degree - power);
  return powers / std::tgamma(degree + 1);
}

/// The share of the density that goes to the splines above one which ends at the frequency @p top.
double share_above(double top, double frequency) {
  if (frequency >= top || 2 * frequency <= top)
    return frequency >= top ? 1.0 : 0.0;
  return std::pow(std::sin(std::numbers::pi / 2 * std::log2(2 * frequency / top)), 2);
}

/// The frequencies of one spline. It shares the highest octave of each end with its neighbour.
struct SplineBand {
  double step;
  /// Where it ends, and where the next coarser one does. They are ∞ and 0 at the ends of the whole.
  double top;
  double next_top;
};

/// A window blurs the density over about one of its bins, so these are far narrower than any
/// feature. That keeps the density to 1 % up to 0.4 % from the ends of the band.
long block_size_for(const SpectralDensity &density, const SplineBand &band) {
  constexpr double bins_below_point = 256, bins_in_feature = 64;
  constexpr double fewest = 1 << 12, most = 1 << 18;
  const std::vector<double> &points = density.frequencies();
  double bin = band.next_top > 0.0 ? band.next_top / bins_in_feature : band.top;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (2 * points[i] <= band.next_top || points[i] > band.top)
      continue;
    bin = std::min(bin, points[i] / bins_below_point);
    if (i > 0)
      bin = std::min(bin, (points[i] - points[i - 1]) / bins_in_feature);
  }
  return static_cast<long>(
      std::bit_ceil(static_cast<unsigned long>(std::clamp(1 / (band.step * bin), fewest, most))));
}

class RandomSpline {
public:
  RandomSpline(std::shared_ptr<const SpectralDensity> density, const SplineBand &band, int degree,
               const std::array<std::uint64_t, 4> &stream)
      : density_(std::move(density)), band_(band), pieces_(spline_pieces(degree)), stream_(stream),
        hop_(block_size_for(*density_, band) / 2) {}

  Piece piece_at(double time) {
    const double count = std::floor(time / band_.step);
    Piece piece{count * band_.step, band_.step, static_cast<int>(pieces_.rows() - 1)};
    long number = static_cast<long>(count) / hop_;
    long place = static_cast<long>(count) % hop_;
    for (int i = 0; i <= piece.degree; ++i, ++place) {
      if (place == hop_) {
        place = 0;
        ++number;
      }
      const double coefficient = block(number)[hop_ + place] + block(number + 1)[place];
      for (int power = 0; power <= piece.degree; ++power)
        piece.coefficients[power] += coefficient * pieces_(power, i);
    }
    return piece;
  }

private:
  struct Block {
    long number = -1;
    Eigen::VectorXd coefficients{};
  };

  const Eigen::VectorXd &block(long number) {
    Block &kept = blocks_[static_cast<std::size_t>(number) % blocks_.size()];
    if (kept.number != number)
      kept = {number, make_block(number)};
    return kept.coefficients;
  }

  /// The spline lowers an amplitude by sinc(πfh)ᵈ⁺¹, which these make up for.
  void prepare() {
    const double bin = 1 / (2 * static_cast<double>(hop_) * band_.step);
    deviations_.resize(hop_);
    for (long k = 0; k < hop_; ++k) {
      const double frequency = static_cast<double>(k) * bin;
      const double share =
          share_above(band_.next_top, frequency) - share_above(band_.top, frequency);
      deviations_[k] =
          std::sqrt(share * density_->integral(frequency - bin / 2, frequency + bin / 2)) /
          std::pow(boost::math::sinc_pi(std::numbers::pi * frequency * band_.step), pieces_.rows());
    }
    window_ = (std::numbers::pi / static_cast<double>(2 * hop_) *
               (Eigen::ArrayXd::LinSpaced(2 * hop_, 0, static_cast<double>(2 * hop_ - 1)) + 0.5))
                  .sin();
  }

  /// The standard fixes this generator and its seeding, so a seed means the same on every machine.
  Eigen::VectorXd make_block(long number) {
    if (deviations_.size() == 0)
      prepare();
    std::vector<std::uint64_t> words{static_cast<std::uint64_t>(number)};
    words.insert(words.end(), stream_.begin(), stream_.end());
    for (std::size_t i = 0; i <= stream_.size(); ++i)
      words.push_back(words[i] >> 32);
    std::seed_seq seeds(words.begin(), words.end());
    std::mt19937_64 generator(seeds);
    const auto uniform = [&generator] {
      return (static_cast<double>(generator() >> 12) + 0.5) * 0x1p-52;
    };
    std::vector<std::complex<double>> amplitudes(hop_ + 1);
    for (long k = 0; k < hop_; ++k) {
      // Box and Muller's pair. Every bin takes one, so a change of the density keeps the phases.
      const double size = uniform();
      const double angle = 2 * std::numbers::pi * uniform();
      if (deviations_[k] > 0.0)
        amplitudes[k] = std::polar(deviations_[k] * std::sqrt(-2 * std::log(size)) / 2, angle);
    }
    amplitudes[0] = 2 * amplitudes[0].real();
    Eigen::VectorXd coefficients(2 * hop_);
    transform_.inv(coefficients.data(), amplitudes.data(), 2 * hop_);
    return coefficients.cwiseProduct(window_);
  }

  std::shared_ptr<const SpectralDensity> density_;
  SplineBand band_;
  Eigen::MatrixXd pieces_;
  std::array<std::uint64_t, 4> stream_;
  /// Half the size of a block.
  long hop_;
  Eigen::VectorXd deviations_, window_;
  Eigen::FFT<double> transform_{{}, Eigen::FFT<double>::Unscaled};
  /// A piece needs three at most, and a motion that is read again may go back by one.
  std::array<Block, 4> blocks_;
};

class RandomPieces {
public:
  RandomPieces(const std::shared_ptr<const SpectralDensity> &density, double step, int degree,
               const RandomStream &stream) {
    const double lowest = density->frequencies()[density->lowest() > 0.0 ? 0 : 1];
    SplineBand band{step, std::numeric_limits<double>::infinity(),
                    density->highest() / ratio_of_steps};
    for (std::uint64_t level = 0; band.top > 0.0; ++level) {
      if (4 * lowest >= band.next_top || level + 1 == most_splines)
        band.next_top = 0.0;
      splines_.emplace_back(density, band, degree,
                            std::array{stream.seed, stream.sample, stream.twins, level});
      band = {band.step * ratio_of_steps, band.next_top, band.next_top / ratio_of_steps};
    }
  }

  Piece piece_at(double time) {
    // The pieces can be counted in a double, and are still far longer than the clock's round-off.
    constexpr double most_pieces = 1e12;
    const std::lock_guard lock(mutex_);
    if (time >= last_.begin && time < last_.end() && last_.degree >= 0)
      return last_;
    Piece piece = splines_.front().piece_at(std::max(time, 0.0));
    if (time > most_pieces * piece.length)
      throw ComputationError("a random signal cannot be followed beyond 1e11 of its periods");
    for (std::size_t level = 1; level < splines_.size(); ++level) {
      Piece slower = splines_[level].piece_at(piece.begin);
      slower.narrow(piece.begin, piece.length);
      for (int power = 0; power <= piece.degree; ++power)
        piece.coefficients[power] += slower.coefficients[power];
    }
    return last_ = piece;
  }

private:
  std::mutex mutex_;
  std::vector<RandomSpline> splines_;
  Piece last_;
};

} // namespace

// A step that is a power of two keeps all times exact, and the pieces of any two signals nested.
Waveform random_waveform(const std::shared_ptr<const SpectralDensity> &density,
                         const RandomStream &stream) {
  constexpr double fewest_pieces_per_period = 3;
  const double highest = density->highest();
  const double step = std::exp2(std::floor(-std::log2(fewest_pieces_per_period * highest)));
  const int degree = static_cast<int>(
      std::ceil(std::log(largest_image) / std::log(highest * step / (1 - highest * step))) - 1);
  return {.piece_at = [pieces = std::make_shared<RandomPieces>(density, step, degree, stream)](
                          double time) { return pieces->piece_at(time); },
          .step = step,
          .degree = degree,
          .time_scale = 1 / highest,
          .density = density};
}

} // namespace kickbeam::hybrid
