#include "work_forms.h"

#include <cmath>

namespace kickbeam::hybrid::exact {
namespace {

/// (eˣ − 1)/x
std::complex<double> mean_exponential(std::complex<double> x) {
  const double square = std::norm(x);
  // Below |x| = 0.1 the difference would lose a digit, and ten terms of the series are exact.
  constexpr double least_square = 0.01;
  if (square > least_square)
    return (std::exp(x) - 1.0) * std::conj(x) / square;
  std::complex<double> series = 1.0;
  for (int k = 10; k > 1; --k)
    series = 1.0 + series * x / static_cast<double>(k);
  return series;
}

} // namespace

WorkForms::WorkForms(const TermTable &table, const std::array<Eigen::MatrixXd, 3> &powers,
                     double span, const Eigen::MatrixXd &drives, const Eigen::MatrixXd &speeds)
    : size_(table.size), terms_(table.terms) {
  // A pair that changes by this share in a phase leaves a hundred round-offs of its work.
  constexpr double least_change = 0.01;
  for (std::size_t i = 0; i < powers.size(); ++i)
    integrals_[i].setZero(powers[i].rows(), powers[i].cols());
  for (Eigen::Index k = 0; k < terms_; ++k)
    for (Eigen::Index j = 0; j < terms_; ++j)
      for (const bool is_conjugate : {false, true}) {
        const std::complex<double> other = table.entry(table.rate_values.data(), k);
        SlowPair pair{j,
                      k,
                      is_conjugate,
                      table.entry(table.rate_values.data(), j) +
                          (is_conjugate ? std::conj(other) : other),
                      {}};
        const bool is_slow = std::norm(pair.rate * span) < least_change * least_change;
        const std::complex<double> inverse =
            is_slow ? 0.0 : std::conj(pair.rate) / std::norm(pair.rate);
        const double sign = is_conjugate ? -1.0 : 1.0;
        for (std::size_t i = 0; i < powers.size(); ++i) {
          const Eigen::MatrixXd &form = powers[i];
          if (form.size() == 0)
            continue;
          pair.factors[i] = {(form(j, k) - sign * form(size_ + j, size_ + k)) / 2,
                             -(form(size_ + j, k) + sign * form(j, size_ + k)) / 2};
          const std::complex<double> factor = pair.factors[i] * inverse;
          integrals_[i](j, k) += factor.real();
          integrals_[i](size_ + j, size_ + k) -= sign * factor.real();
          integrals_[i](size_ + j, k) -= factor.imag();
          integrals_[i](j, size_ + k) -= sign * factor.imag();
        }
        if (is_slow && pair.factors != decltype(pair.factors){})
          slow_pairs_.push_back(pair);
      }
  feeds_.setZero(2 * size_, 3 * drives.cols());
  for (Eigen::Index k = 0; k < drives.cols(); ++k) {
    feeds_.col(3 * k + 2) = speeds.col(k);
    for (Eigen::Index i = 0; i < 3; ++i)
      if (integrals_[i].size() > 0)
        feeds_.col(3 * k + i) -= 2 * integrals_[i].lazyProduct(drives.col(k));
  }
}

Works WorkForms::change(const Kernels &kernels, const Eigen::VectorXd &first,
                        const Eigen::VectorXd &last) const {
  const Eigen::VectorXd sum = last + first;
  const Eigen::VectorXd change = last - first;
  Eigen::VectorXd image(2 * size_);
  std::array<double, 3> totals{};
  for (std::size_t i = 0; i < totals.size(); ++i)
    if (integrals_[i].size() > 0) {
      kernels.multiply(integrals_[i].data(), 2 * size_, size_, terms_, sum.data(), image.data());
      totals[i] = kernels.dot(image.data(), change.data(), 2 * size_);
    }
  return {totals[0], totals[1], totals[2]};
}

Works WorkForms::works(const Kernels &kernels, const Eigen::VectorXd &first,
                       const Eigen::VectorXd &last, double duration) const {
  Works sum = change(kernels, first, last);
  for (const SlowPair &pair : slow_pairs_) {
    const std::complex<double> integral =
        duration * mean_exponential(pair.rate * duration) *
        std::complex(first[pair.first], first[size_ + pair.first]) *
        std::complex(first[pair.second], (pair.is_conjugate ? -1 : 1) * first[size_ + pair.second]);
    sum.add(pair.works(integral));
  }
  return sum;
}

Works WorkForms::slow_power(const Eigen::MatrixXd &amplitudes,
                            const Eigen::VectorXd &weights) const {
  const auto mean = [&](Eigen::Index one, Eigen::Index other) {
    return weights.dot(amplitudes.col(one).cwiseProduct(amplitudes.col(other)));
  };
  Works sum;
  for (const SlowPair &pair : slow_pairs_) {
    const double sign = pair.is_conjugate ? -1.0 : 1.0;
    const Eigen::Index j = pair.first, k = pair.second;
    sum.add(pair.works({mean(j, k) - sign * mean(size_ + j, size_ + k),
                        mean(size_ + j, k) + sign * mean(j, size_ + k)}));
  }
  return sum;
}

} // namespace kickbeam::hybrid::exact
