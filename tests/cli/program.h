#pragma once

#include "refusal.h"
#include "scratch.h"

#include <nlohmann/json.hpp>
#include <sys/wait.h>

namespace kickbeam::tests {

struct Outcome {
  int status = 0;
  std::string output;
  std::string errors;
};

/// A folder with the examples and meshes, in which shell commands find the program.
class Shell : public Scratch {
public:
  Shell() {
    for (const char *name : {"examples", "meshes"})
      std::filesystem::copy(name, folder / name);
  }

  Outcome run(const std::string &commands) const {
    // MPI stays on this machine, and may run as root and with more ranks than cores.
    put(".script",
        "PATH='" KICKBEAM_FOLDER "':$PATH\n"
        "export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1\n"
        "export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_plm_rsh_agent=false\n"
        "export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo\n" +
            commands);
    const int status = std::system(
        ("cd '" + folder.string() + "' && bash -e .script </dev/null >.output 2>.errors").c_str());
    return {WEXITSTATUS(status), get(".output"), get(".errors")};
  }

  void succeed(const std::string &commands) const {
    const Outcome outcome = run(commands);
    BOOST_REQUIRE_MESSAGE(outcome.status == 0, commands << '\n'
                                                        << outcome.output << outcome.errors);
  }

  /// What kickbeam prints with these @p arguments and --json.
  nlohmann::json json(const std::string &arguments) const {
    succeed("kickbeam " + arguments + " --json");
    return nlohmann::json::parse(get(".output"));
  }

  void fails(int status, const std::string &commands, const std::vector<std::string> &parts) const {
    const Outcome outcome = run(commands);
    BOOST_CHECK_MESSAGE(outcome.status == status, commands << " gave " << outcome.status);
    check_contains(outcome.output + outcome.errors, parts);
  }
};

} // namespace kickbeam::tests
