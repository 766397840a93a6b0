#pragma once

#include "import/matrices/formats.h"

#include <kickbeam/io/record_file.h>

namespace kickbeam::io {

/// As for any table.
inline constexpr std::size_t max_record_bytes = 4096 * mebibyte;

/// Text, .npy or .mat.
RecordFile read_table_record(const RecordRequest &request);
hybrid::Contents read_table_density(const RecordRequest &request);

bool is_peer_record(FieldReader &reader);
RecordFile read_peer_record(const RecordRequest &request);

bool is_universal_file(FieldReader &reader);
RecordFile read_universal_record(const RecordRequest &request);
hybrid::Contents read_universal_density(const RecordRequest &request);

/// Gives some @p contents the unit and the warnings that follow from what their @p source says of
/// its frequencies and of its densities. Throws InputError for decibels and roots of densities.
void note_density_units(hybrid::Contents &contents, const std::string &source,
                        std::string_view of_frequencies, std::string_view of_densities);

} // namespace kickbeam::io
