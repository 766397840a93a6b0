#include <kickbeam/hybrid/state.h>

#include <array>

namespace kickbeam::hybrid {

std::string_view name(TipPhase phase) {
  constexpr std::array<std::string_view, 5> names{"free", "free", "kick", "kick", "spring"};
  return names.at(static_cast<std::size_t>(phase));
}

std::string_view name(EventKind kind) {
  constexpr std::array<std::string_view, 13> names{
      "enter_kicked", "enter_unkicked", "kick_end", "kick_stall", "exit", "contact", "release",
      "slip",         "stick",          "kink",     "impact",     "rest", "turn"};
  return names.at(static_cast<std::size_t>(kind));
}

TipPhase mirror(TipPhase phase) {
  constexpr std::array images{TipPhase::free_below, TipPhase::free_above, TipPhase::kick_below,
                              TipPhase::kick_above, TipPhase::spring};
  return images.at(static_cast<std::size_t>(phase));
}

State mirror(const State &state) {
  return {mirror(state.phase),
          {state.motion.support, -state.motion.position, -state.motion.velocity}};
}

} // namespace kickbeam::hybrid
