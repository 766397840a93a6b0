#pragma once

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/kinds.h>

#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

class SpectralDensity;

/// The samples of a history, with straight lines between them.
class Record {
public:
  /// Throws InputError unless there are as many @p times as @p values, at least two, all finite,
  /// and the times rise. Times that are even but for their round-off are taken to be even.
  Record(std::vector<double> times, std::vector<double> values);

  /// With even times.
  Record(double first_time, double step, std::vector<double> values);

  const std::vector<double> &values() const { return values_; }

  double time(std::size_t sample) const {
    return times_.empty() ? first_time_ + static_cast<double>(sample) * step_ : times_[sample];
  }

  double first_time() const { return first_time_; }
  double last_time() const { return time(values_.size() - 1); }

  bool is_even() const { return times_.empty(); }
  double mean_step() const { return step_; }

  /// The sample at which the line through a @p time of the record begins.
  std::size_t sample_before(double time) const;

private:
  std::vector<double> times_;
  std::vector<double> values_;
  double first_time_ = 0.0;
  double step_ = 0.0;
};

/// The numbers of an entry that are too many to be copied with every change of its case.
struct Contents {
  /// That of a signal.
  std::shared_ptr<const Record> record{};
  /// Over the degrees of freedom of matrices: a load vector, the row of a probe, or the rows whose
  /// values have the von Mises stress as their Euclidean norm.
  SparseMatrix rows{};
  /// What the file gives as the unit of a record, if anything.
  std::string unit{};
  /// What was assumed in reading the file.
  std::vector<std::string> warnings{};
  /// That of a random signal.
  std::shared_ptr<const SpectralDensity> density{};
};

/// For a @p key that names a file, in a case that did not come through a reader.
KeyError unread_file(const char *key);

/// That of a @p signal without a shape, from its file or from its lists.
std::shared_ptr<const Record> record_of(const Entry &signal);

/// Those of a @p key of an entry that is a file or a list, with so many @p columns. Throws KeyError
/// if they have another length, or if the file has not been read.
SparseMatrix rows_of(const Entry &entry, const char *key, Eigen::Index columns);

} // namespace kickbeam::hybrid
