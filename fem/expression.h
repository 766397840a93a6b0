#pragma once

#include <memory>
#include <mutex>
#include <string>

namespace mu {
class Parser;
}

namespace kickbeam::fem {

/// A formula in the distance x from the clamp and the beam's length L. Threads may share one.
class Expression {
public:
  /// Throws InputError, with what to write instead, if @p text is no formula or if it can jump.
  Expression(const std::string &text, double length);
  ~Expression();

  bool depends_on_x() const { return depends_on_x_; }
  double operator()(double x) const;

private:
  std::unique_ptr<mu::Parser> parser_;
  bool depends_on_x_ = false;
  mutable std::mutex mutex_;
  mutable double x_ = 0.0;
};

} // namespace kickbeam::fem
