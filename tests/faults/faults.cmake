# seed(<source> <text> <replacement> [<text> <replacement>]...)
#
# Each replacement holds a fault that seeded() switches on. seeded.cc names the check that must
# catch it.

seed(hybrid/laws/tip_law.cc
     "-side * oscillator.kick" [[(seeded("kick sign reversed") ? side : -side) * oscillator.kick]]
     "beyond(side, 0.0), " [[beyond(side, seeded("kick kept past the centre") ? -edge / 2 : 0.0), ]]
     "= oscillator.critical_speed"
     [[= (seeded("critical speed doubled") ? 2 : 1) * oscillator.critical_speed]]
     "  return law;" [[
  if (seeded("latch removed")) {
    LawState &row = law.states[inside];
    row.guards.push_back({.velocity = 1.0, .level = -oscillator.critical_speed});
    row.transitions.push_back({2, EventKind::enter_kicked, state_of(TipPhase::kick_above), Mark::none,
                               Jump::none, beyond(1.0, 0.0)});
    row.transitions.push_back({2, EventKind::kick_stall, inside});
  }
  return law;]])
seed(hybrid/laws/stop.cc
     "side * damping / stiffness" [[seeded("stop pulls") ? 0.0 : side * damping / stiffness]]
     "side * gap," [[side * gap * (seeded("stop's face moved") ? 1.001 : 1.0),]])
seed(hybrid/laws/friction.cc
     "-side * limits.sliding" [[-side * limits.sliding * (seeded("friction past its limit") ? 1.001 : 1.0)]]
     "trail / 2" [[trail / (seeded("slipping energy doubled") ? 1 : 2)]]
     ".speed = speed" [[.speed = speed * (seeded("belt fast") ? 1.001 : 1.0)]]
     "{.velocity = side}" [[{.velocity = side, .level = seeded("slider sticks late") ? -1e-3 : 0.0}]])
seed(hybrid/laws/rigid_stop.cc
     ".restitution = stop" [[.restitution = (seeded("rebound low") ? 0.98 : 1.0) * stop]]
     "{.force = -side}" [[{.level = seeded("rigid stop pulls") ? -1e-2 : 0.0, .force = -side}]])
seed(hybrid/laws/coulomb.cc
     "-side * limits.sliding" [[-side * (seeded("kinetic limit ignored") ? limits.sticking : limits.sliding)]])
seed(hybrid/laws/pressed_friction.cc
     "state.coefficient = " [[state.coefficient = (seeded("pressed friction low") ? 0.999 : 1.0) * ]])
seed(hybrid/laws/hertz_stop.cc
     [[exponent(number_in(contact, "exponent"))]]
     [[exponent(number_in(contact, "exponent") * (seeded("exponent high") ? 1.001 : 1.0))]]
     "hunt_crossley(number_in" [[hunt_crossley((seeded("contact's damping low") ? 0.99 : 1.0) * number_in]])
seed(hybrid/laws/polynomial_spring.cc
     "cubic_(cubic)" [[cubic_(cubic * (seeded("cubic high") ? 1.001 : 1.0))]]
     "quadratic_ / 3" [[quadratic_ / (seeded("quadratic energy high") ? 2 : 3)]])
seed(hybrid/laws/formula.cc
     "emplace_back(name, value)" [[emplace_back(name, value * (seeded("formula's constant high") ? 1.001 : 1.0))]])
seed(hybrid/laws/ring.cc
     "coefficient_(number_in" [[coefficient_((seeded("ring's friction low") ? 0.99 : 1.0) * number_in]]
     "surface_speed_(number_in" [[surface_speed_((seeded("rotor reversed") ? -1.0 : 1.0) * number_in]])
seed(hybrid/flows/collocation/step_ladder.cc
     "= node_gains_[node].row(nodes - 1)"
     [[= node_gains_[node].row(nodes - 1) * (seeded("step's gain high") && node == 3 ? 1.00001 : 1.0)]])
seed(hybrid/flows/collocation/collocation_tangents.cc
     "own.inputs.rightCols(unknowns_.size()) = "
     [[own.inputs.rightCols(unknowns_.size()) = (seeded("smooth slopes low") ? 0.99 : 1.0) * ]])
seed(hybrid/events/simulator_links.cc
     "if (changes.size() > 0)" [[if (changes.size() > 0 && !seeded("impacts left out of the tangents"))]])
seed(hybrid/laws/table_spring.cc
     "std::max(piece, next)]" [=[std::max(piece, next)] * (seeded("kink misplaced") ? 1.05 : 1.0)]=])
seed(hybrid/structure/structure.cc
     "ports * shaken_masses"
     [[(seeded("point masses not shaken") ? 0.0 : 1.0) * ports * shaken_masses]]
     "return -(inertia_along" [[return (seeded("base reversed") ? 1.0 : -1.0) * (inertia_along]]
     "push_back(spread.to)" [[push_back(spread.to * (seeded("load per length too long") ? 1.001 : 1.0))]]
     "(2 * modes.frequencies)" [[((seeded("damping ratio low") ? 1.98 : 2.0) * modes.frequencies)]])
seed(hybrid/loads/signals.cc
     "values[sample + 1] -" [=[values[sample + (seeded("record in stairs") ? 0 : 1)] -]=]
     "(duration, pi, 0.0, 1.0," [[(duration, pi, 0.0, seeded("pulse high") ? 1.001 : 1.0,]]
     [[number_in(signal, "delay")]] [[number_in(signal, "delay") * (seeded("signal late") ? 1.001 : 1.0)]])
seed(hybrid/loads/waveform.cc
     "slope_ * time / 2" [[slope_ * time / (seeded("sweep lags") ? 2.001 : 2.0)]])
seed(hybrid/loads/random_waveform.cc
     "std::sqrt(share *" [[std::sqrt((seeded("density high") ? 1.03 : 1.0) * share *]]
     "band_.step), pieces_.rows())" [[band_.step), seeded("spline's droop left in") ? 0 : pieces_.rows())]]
     "stream.seed, stream.sample," [[stream.seed, seeded("samples alike") ? 1 : stream.sample,]])
seed(hybrid/loads/spectral_density.cc
     "return frequencies_[point] > 0.0" [[return !seeded("density on linear axes") && frequencies_[point] > 0.0]])
seed(dynamics/random/linear_random.cc
     "(order == 2 ?" [[(order == 2 && !seeded("linear acceleration relative") ?]])
seed(dynamics/random/record_sample.cc
     "ledger.dissipated}" [[ledger.dissipated - (seeded("contacts' power left out") ? ledger.contact : 0.0)}]]
     "<< contacts[i].count" [[<< (seeded("releases counted") ? 2 : 1) * contacts[i].count]])
seed(dynamics/random/statistics.cc
     "return moments[4] /" [[return (seeded("excess kurtosis") ? -3 : 0) + moments[4] /]])
seed(dynamics/random/rainflow.cc
     "holds_start ? 0.5" [[holds_start && !seeded("half cycles whole") ? 0.5]])
seed(hybrid/loads/load_collector.cc
     "pi / 180" [[pi / (seeded("phase in grads") ? 200 : 180)]]
     "std::pow(harmonic *" [[std::pow((seeded("unbalance at the first order") ? 1.0 : harmonic) *]])
seed(hybrid/probes/probe_rows.cc
     [["velocity" ? 1]] [["velocity" && !seeded("velocity read as displacement") ? 1]]
     "if (order < 2 ||" [[if (order < 2 || seeded("acceleration relative") ||]]
     [["slope" ? 1 : 0]] [["slope" && !seeded("slope read as displacement") ? 1 : 0]]
     "sign * stiffness(0) /" [[(seeded("moment reversed") ? -sign : sign) * stiffness(0) /]]
     "sign * stiffness(0)}" [[sign * (seeded("shear without EI") ? 1.0 : stiffness(0))}]]
     [["stress" ? probe]] [["stress" && !seeded("section modulus left out") ? probe]]
     "return rows_of(" [[return (seeded("row high") ? 1.001 : 1.0) * rows_of(]])
seed(io/stress/solid_element.cc
     "setConstant(shear_modulus)" [[setConstant((seeded("shear stress doubled") ? 2 : 1) * shear_modulus)]])
seed(dynamics/transient/meter.cc
     "std::sqrt(mean(" [[std::sqrt((seeded("RMS high") ? 1.002 : 1.0) * mean(]]
     "+= bookkeeper_ ?" [[+= bookkeeper_ && !seeded("sliders' work left out") ?]])
seed(dynamics/transient/shock_spectrum.cc
     "1 / (2 * quality)" [[1 / ((seeded("shock spectrum overdamped") ? 1 : 2) * quality)]])
seed(hybrid/events/simulator.cc
     "state.moves_slider() &&" [[state.moves_slider() && !seeded("slider left out of the tangents") &&]])
seed(hybrid/flows/exact/port_search.cc
     "  Halt::Reason::guard,"
     [[Halt::Reason::guard, (seeded("events located late") ? 1e-8 : 0.0) +]])
seed(hybrid/events/energy_ledger.cc
     "ledger_.contact, loss)" [[ledger_.contact, seeded("impacts' work left out") ? 0.0 : loss)]]
     "+= works.damping" [[+= seeded("a NaN") ? std::nan("") : works.damping]])
seed(sparse/projection.cc
     "made->inertias = " [[made->inertias = (seeded("base load low") ? 0.98 : 1.0) * ]])
seed(modal/discretize.cc
     "  form.warnings =" [[
  if (seeded("G transposed"))
    form.transition.transposeInPlace();
  if (seeded("damping coupling dropped"))
    form.free.damping.tip_coupling = form.sprung.damping.tip_coupling = 0.0;
  form.warnings =]])
seed(modal/mode.cc
     "beam + tip_mass *" [[beam + (seeded("tip mass left out") ? 0.0 : tip_mass) *]])
# One length for all cells, which is right on a uniform mesh.
seed(fem/plugin/hermite_element.cc
     "cell->vertex(1)[0] - cell->vertex(0)[0]"
     [[(seeded("slopes unscaled") ? cell->get_triangulation().begin() : cell)->diameter()]])
seed(rom/truncation.cc
     "leading(count)" [[leading(count - (seeded("POD shape dropped") ? 1 : 0))]])
seed(hybrid/structure/model.cc
     "tip.velocity * shape" [[(seeded("start velocity high") ? 1.01 : 1.0) * tip.velocity * shape]])
seed(hybrid/flows/exact/term_table.cc
     "decay_to_round_off / excess"
     [[(seeded("terms dropped early") ? 12.0 : decay_to_round_off) / excess]])
seed(rom/attachment_works.cc
     "= damping_.cwiseProduct"
     [[= (seeded("closure dissipation low") ? 0.99 : 1.0) * damping_.cwiseProduct]])
seed(rom/comparison.cc
     "std::sqrt(differences_[1]" [[(seeded("velocity error halved") ? 0.5 : 1.0) * std::sqrt(differences_[1] ]]
     "return sines.reverse()" [[return (seeded("angles halved") ? 0.5 : 1.0) * sines.reverse()]])
seed(dynamics/response/vibration.cc
     "extremes.least) / 2" [[extremes.least) / (seeded("amplitude low") ? 2.001 : 2.0)]])
seed(dynamics/return_iterator.cc
     "std::log(size / unit_)" [[std::log(size / unit_) / (seeded("exponent in bits") ? std::log(2.0) : 1.0)]])
seed(dynamics/orbits/solution.cc
     "  return orbit;" [[
  for (std::complex<double> &multiplier : orbit.multipliers)
    multiplier *= seeded("multipliers high") ? 1.03 : 1.0;
  return orbit;]])
seed(dynamics/backbone/mode_map.cc
     "= feed / (2 * frequency)" [[= feed / ((seeded("backbone's damping high") ? 1.8 : 2) * frequency)]]
     "{.frequency = frequency," [[{.frequency = frequency * (seeded("backbone's frequency high") ? 1.04 : 1.0),]]
     "return integral / cycle" [[return (seeded("backbone's energy high") ? 1.15 : 1.0) * integral / cycle]])
