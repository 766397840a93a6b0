#pragma once

// rom.json: a saved reduced model.

#include <kickbeam/rom/reduced_model.h>

#include <filesystem>
#include <iosfwd>
#include <string>
#include <string_view>

namespace kickbeam::io {

void write_rom(std::ostream &stream, const rom::ReducedModel &reduced);

/// Throws InputError, with the file's @p name, if it is damaged or of a newer format.
rom::ReducedModel parse_rom(std::string_view text, const std::string &name);

rom::ReducedModel read_rom(const std::filesystem::path &file);

} // namespace kickbeam::io
