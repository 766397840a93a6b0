#pragma once

/// @mainpage
/// Include kickbeam/kickbeam.h, and then:
///
/// 1. Read a case with kickbeam::io::read_case(), or describe a kickbeam::Case.
/// 2. Make a kickbeam::analysis::Model of it.
/// 3. Give that to the function of a command, such as kickbeam::analysis::simulate().
///
/// Below those, the discretize() of kickbeam::modal, kickbeam::fem or kickbeam::sparse makes a
/// kickbeam::hybrid::Model, which kickbeam::dynamics studies and kickbeam::rom reduces.
/// kickbeam::hybrid::register_kind() adds a law of your own; include kickbeam/hybrid/kind.h for it.
///
/// A wrong request throws kickbeam::InputError, and one that cannot be finished throws
/// kickbeam::ComputationError.

#include <kickbeam/analysis/commands.h>
#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/reduce.h>
#include <kickbeam/sparse/discretize.h>
