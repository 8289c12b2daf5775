#ifndef softiga_problems_source_problem_h
#define softiga_problems_source_problem_h

#include <softiga/base/observer.h>
#include <softiga/problems/run_summary.h>
#include <softiga/problems/spline_function.h>

#include <mpi.h>

namespace SoftIGA
{
  /** The answer to a source problem, the same on every rank. */
  struct SourceResult
  {
    RunSummary     summary;
    SplineFunction solution;
  };

  /**
   * Solves -div(kappa grad u) = f. Without a Dirichlet side the solution has
   * zero mean, and data that admit no solution are an InputError.
   */
  SourceResult
  solve_source_problem(const Settings &settings,
                       MPI_Comm        communicator = MPI_COMM_SELF,
                       Observer       &observer     = silent_observer());
} // namespace SoftIGA

#endif
