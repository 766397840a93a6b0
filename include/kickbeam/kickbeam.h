#pragma once

/// @mainpage
/// Include kickbeam/kickbeam.h, and then:
///
/// 1. Describe a kickbeam::Case.
/// 2. Make a kickbeam::hybrid::Model of it, with the discretize() of kickbeam::modal, kickbeam::fem
///    or kickbeam::sparse.
/// 3. Study that with kickbeam::dynamics, and reduce it with kickbeam::rom.
///
/// A wrong request throws kickbeam::InputError, and one that cannot be finished throws
/// kickbeam::ComputationError.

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
