#include "command.h"

namespace kickbeam::cli {

// Each is defined in its own NAME_command.cc.
std::unique_ptr<Command> make_verify_command();
std::unique_ptr<Command> make_modes_command();
std::unique_ptr<Command> make_simulate_command();
std::unique_ptr<Command> make_reduce_command();
std::unique_ptr<Command> make_sweep_command();
std::unique_ptr<Command> make_response_command();
std::unique_ptr<Command> make_orbits_command();
std::unique_ptr<Command> make_map_command();

std::vector<std::unique_ptr<Command>> all_commands() {
  std::vector<std::unique_ptr<Command>> commands;
  for (const auto make :
       {make_verify_command, make_modes_command, make_simulate_command, make_reduce_command,
        make_sweep_command, make_response_command, make_orbits_command, make_map_command})
    commands.push_back(make());
  return commands;
}

} // namespace kickbeam::cli
