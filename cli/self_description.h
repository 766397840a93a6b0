#pragma once

// The commands and options of the parser, for man and for shells.

#include <kickbeam/analysis/command_table.h>

namespace kickbeam::cli {

using analysis::Command;
using analysis::Option;

inline constexpr std::string_view program_summary =
    "computes how a structure vibrates when it hits stops or rubs";

/// kickbeam(1) in roff. Every command takes the @p common options.
std::string man_page(const std::vector<Option> &common);

/// The script for the @p shell "bash" or "zsh". Throws InputError for any other.
std::string completion_script(const std::string &shell, const std::vector<Option> &common);

} // namespace kickbeam::cli
