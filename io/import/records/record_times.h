#pragma once

// What the times of a record must satisfy, in any format.

#include <kickbeam/io/record_file.h>

#include <functional>

namespace kickbeam::io {

/// For a message: the file, and where it has the sample of this index.
using SamplePlace = std::function<std::string(std::size_t)>;

void require_two_samples(std::size_t count, const std::string &source);

/// The step of at least two rising @p times, if they are even but for coarse rounding.
std::optional<double> rough_step(const std::vector<double> &times);

/// Gives the @p record its @p times, or their step if they are even. Throws unless they rise, and
/// if samples seem to be missing.
void set_record_times(RecordFile &record, std::vector<double> times, const SamplePlace &place);

/// Whether the @p record is even, with this @p step.
bool has_step(const RecordFile &record, double step);

/// Throws if a @p step is given that the @p record does not have.
void require_step(const RecordFile &record, std::optional<double> step, const std::string &source);

/// Warns if a @p unit of time is stated, and is not the second.
void warn_of_time_unit(RecordFile &record, std::string_view unit, const std::string &source);

} // namespace kickbeam::io
