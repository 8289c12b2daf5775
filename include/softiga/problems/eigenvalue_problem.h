#ifndef softiga_problems_eigenvalue_problem_h
#define softiga_problems_eigenvalue_problem_h

#include <softiga/base/observer.h>
#include <softiga/problems/run_summary.h>
#include <softiga/problems/spline_function.h>

#include <mpi.h>

#include <vector>

namespace SoftIGA
{
  /** The answer to an eigenvalue problem, the same on every rank. */
  struct EigenvalueResult
  {
    RunSummary          summary;
    EigenvalueSelection selection     = EigenvalueSelection::all;
    bool                has_zero_mode = false;
    /** Ascending, with multiplicity. For extremes, the first and the last. */
    std::vector<double> eigenvalues;
    /** The exact values of the same modes, or empty where they are unknown. */
    std::vector<double> exact;
    /** The lowest OutputSettings::modes modes, with unit mass. */
    std::vector<SplineFunction> modes;
  };

  /** Solves -div(kappa grad u) = lambda rho u. */
  EigenvalueResult
  solve_eigenvalue_problem(const Settings &settings,
                           MPI_Comm        communicator = MPI_COMM_SELF,
                           Observer       &observer     = silent_observer());
} // namespace SoftIGA

#endif
