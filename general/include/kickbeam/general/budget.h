#pragma once

// A limit on the work of a computation. Work is counted from events, steps and sizes and not from a
// clock, so the same request gives the same result on any machine.

#include <algorithm>
#include <exception>
#include <limits>
#include <utility>

namespace kickbeam {

/// Thrown through a computation whose budget is spent. It is no std::runtime_error, so that a
/// handler of failed computations does not take it for one.
class OutOfBudget : public std::exception {
public:
  const char *what() const noexcept override { return "the budget of work is spent"; }
};

/// While one lives, it is charged for the work of its thread, and so are those around it. A unit of
/// work takes about a microsecond.
class Budget {
public:
  static constexpr double second = 1e6;

  /// For this much @p work, or for what is left of the budget around it.
  explicit Budget(double work) : Budget(std::min(work, left()), innermost) {}

  /// One that those around it do not pay for. A parallel loop runs under one without a limit, since
  /// it is chance which of its tasks fall to this thread.
  static Budget apart(double work = std::numeric_limits<double>::infinity()) {
    return {work, nullptr};
  }

  Budget(const Budget &) = delete;
  Budget &operator=(const Budget &) = delete;
  ~Budget() {
    if (payer_ != nullptr)
      payer_->spent_ += spent_;
    innermost = outer_;
  }

  double spent() const { return spent_; }

  /// That of this thread's innermost budget, or infinity.
  static double left() {
    return innermost != nullptr ? std::max(innermost->limit_ - innermost->spent_, 0.0)
                                : std::numeric_limits<double>::infinity();
  }

  /// Throws OutOfBudget if that was more than was left.
  static void spend(double work) {
    if (innermost != nullptr && (innermost->spent_ += work) > innermost->limit_)
      throw OutOfBudget();
  }

  static bool is_counting() { return innermost != nullptr; }

private:
  Budget(double limit, Budget *payer)
      : limit_(limit), payer_(payer), outer_(std::exchange(innermost, this)) {}

  static inline thread_local Budget *innermost = nullptr;

  double limit_;
  double spent_ = 0.0;
  Budget *payer_, *outer_;
};

/// Runs a @p job with this @p share of the work that is left. Returns whether it has ended in that.
template <typename Job>
bool within_share(double share, const Job &job) {
  try {
    const Budget budget(share * Budget::left());
    job();
    return true;
  } catch (const OutOfBudget &) {
    return false;
  }
}

} // namespace kickbeam
