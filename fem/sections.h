#pragma once

#include <kickbeam/fem/beam_description.h>

#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::fem {

/// Positions closer than this fraction of the length are the same. Mesh generators place nodes to
/// about 1e-12, and people type a third to ten digits or so.
inline constexpr double position_tolerance = 1e-9;

/// An interval of the beam, and the section that it belongs to, if any.
struct Span {
  double from = 0.0;
  double to = 0.0;
  const Section *section = nullptr;
};

/// Spans that cover the beam from the clamp to the tip. Throws InputError for faulty sections.
std::vector<Span> cover_with_sections(const BeamDescription &description, double length);

/// Throws InputError with the @p message, after the @p place if there is one.
[[noreturn]] void refuse_at(std::string_view place, std::string_view message);

} // namespace kickbeam::fem
