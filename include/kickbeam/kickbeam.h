#pragma once

// The whole library: make a hybrid::Model with modal::discretize(), fem::discretize() or
// rom::reduce(), and study it with dynamics::settle() and dynamics::sweep().

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/rom/reduce.h>
