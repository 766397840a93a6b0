# Proves that the checks bite. Copies of the product's sources get faults that a test can switch on,
# and are linked ahead of the libraries, whose own objects they then replace.
kickbeam_add_tests(faults kickbeam::verification)

# seed(<folder> <source> <text> <replacement> [<text> <replacement>]...)
function(seed folder source)
  set(original ${PROJECT_SOURCE_DIR}/${folder}/${source})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${original})
  file(READ ${original} code)
  math(EXPR last "${ARGC} - 2")
  foreach(index RANGE 2 ${last} 2)
    math(EXPR next "${index} + 1")
    string(FIND "${code}" "${ARGV${index}}" place)
    if(place EQUAL -1)
      message(FATAL_ERROR "A fault cannot be seeded: ${original} no longer has '${ARGV${index}}'")
    endif()
    string(REPLACE "${ARGV${index}}" "${ARGV${next}}" code "${code}")
  endforeach()

  string(MAKE_C_IDENTIFIER "seeded_${folder}_${source}" target)
  set(copy ${CMAKE_CURRENT_BINARY_DIR}/${target}.cc)
  file(CONFIGURE OUTPUT ${copy} CONTENT "#include \"switch.h\"\n@code@" @ONLY)
  add_library(${target} OBJECT ${copy})
  kickbeam_configure_target(${target})
  target_include_directories(${target} SYSTEM PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}
                             $<TARGET_PROPERTY:kickbeam_${folder},INCLUDE_DIRECTORIES>)
  target_compile_definitions(${target} PRIVATE
                             $<TARGET_PROPERTY:kickbeam_${folder},COMPILE_DEFINITIONS>)
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_link_libraries(test_faults PRIVATE ${target})

  # The linker can leave out only an object of its own.
  set_source_files_properties(${original} TARGET_DIRECTORY kickbeam_${folder}
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

seed(hybrid switching_rule.cc
     "-side * oscillator.kick" [[(seeded("kick sign reversed") ? side : -side) * oscillator.kick]]
     "beyond(side, 0.0), " [[beyond(side, seeded("kick kept past the centre") ? -edge / 2 : 0.0), ]]
     "-side * oscillator.critical_speed"
     [[-side * (seeded("critical speed doubled") ? 2 : 1) * oscillator.critical_speed]]
     "  return rule;" [[
  if (seeded("latch removed")) {
    PhaseRule &row = rule[Phase::spring];
    row.guards.push_back({Guard::Quantity::velocity, 1.0, -oscillator.critical_speed});
    row.transitions.push_back({2, EventKind::enter_kicked, Phase::kick_above, beyond(1.0, 0.0)});
    row.transitions.push_back({2, EventKind::kick_stall, Phase::spring});
  }
  return rule;]])
seed(hybrid exact/event_search.cc
     "step.guard, next, " [[step.guard, next + (seeded("events located late") ? 1e-8 : 0.0), ]])
seed(hybrid energy_ledger.cc
     "segment.arc->dissipated_work()"
     [[seeded("a NaN") ? std::nan("") : segment.arc->dissipated_work()]])
seed(modal discretize.cc
     "  form.warnings =" [[
  if (seeded("G transposed"))
    form.transition.transposeInPlace();
  if (seeded("damping coupling dropped"))
    form.free.damping.tip_coupling = form.sprung.damping.tip_coupling = 0.0;
  form.warnings =]])
seed(modal mode.cc
     "beam + tip_mass *" [[beam + (seeded("tip mass left out") ? 0.0 : tip_mass) *]])
# One length for all cells, which is right on a uniform mesh.
seed(fem hermite_element.cc
     "cell->vertex(1)[0] - cell->vertex(0)[0]"
     [[(seeded("slopes unscaled") ? cell->get_triangulation().begin() : cell)->diameter()]])
seed(rom reduce.cc
     "leading(dimension)" [[leading(dimension - (seeded("POD shape dropped") ? 1 : 0))]])
seed(hybrid model.cc
     "tip.velocity * shape" [[(seeded("start velocity high") ? 1.01 : 1.0) * tip.velocity * shape]])
seed(hybrid exact/spectrum.cc
     "decay_to_round_off / excess"
     [[(seeded("terms dropped early") ? 12.0 : decay_to_round_off) / excess]])
seed(rom decomposition.cc
     "return damping.cwiseProduct"
     [[return (seeded("closure dissipation low") ? 0.99 : 1.0) * damping.cwiseProduct]])
seed(rom comparison.cc
     "std::sqrt(differences_[1]" [[(seeded("velocity error halved") ? 0.5 : 1.0) * std::sqrt(differences_[1] ]]
     "return sines.reverse()" [[return (seeded("angles halved") ? 0.5 : 1.0) * sines.reverse()]])
seed(dynamics return_iterator.cc
     "std::log(size / unit_)" [[std::log(size / unit_) / (seeded("exponent in bits") ? std::log(2.0) : 1.0)]])
