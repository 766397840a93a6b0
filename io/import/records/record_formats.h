#pragma once

#include "import/matrices/formats.h"

#include <kickbeam/io/record_file.h>

namespace kickbeam::io {

/// As for any table.
inline constexpr std::size_t max_record_bytes = 4096 * mebibyte;

/// Text, .npy or .mat.
RecordFile read_table_record(const RecordRequest &request);

bool is_peer_record(FieldReader &reader);
RecordFile read_peer_record(const RecordRequest &request);

bool is_universal_file(FieldReader &reader);
RecordFile read_universal_record(const RecordRequest &request);

} // namespace kickbeam::io
