#pragma once

#include "import/snapshots/arrangement.h"

namespace kickbeam::io {

/// Gathers the units that files state. Each quantity may have only one.
class StatedUnits {
public:
  /// Those of a field of this @p quantity, and of its axes unless options replace them.
  void read(const Array &array, const Arrangement &arrangement, const std::string &quantity);

  /// Throws InputError unless the velocity's is the displacement's per the time's.
  void report(SampledData &data) const;

private:
  struct Statement {
    std::string unit;
    std::string place;
  };

  void note(const std::string &quantity, const std::string &unit, const std::string &place);

  std::map<std::string, Statement> stated_;
};

} // namespace kickbeam::io
