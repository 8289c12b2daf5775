#ifndef softiga_problems_loads_h
#define softiga_problems_loads_h

#include "problems/discretization.h"

/* Vectors here have one entry a coefficient, and every rank holds them whole.
 */
namespace SoftIGA::internal
{
  /** Adds @p factor times @p terms to @p sum. */
  void
  add_scaled(std::vector<double>       &sum,
             double                     factor,
             const std::vector<double> &terms);

  double
  dot(const std::vector<double> &a, const std::vector<double> &b);

  /** The right-hand side and the boundary flux against each B-spline. */
  std::vector<double>
  applied_load(const DomainModel &model,
               const ProblemData &data,
               double             time,
               MPI_Comm           communicator);

  /** The same with the point sources, on the setup's @p model or a finer one.
   */
  std::vector<double>
  whole_load(const DomainModel &model,
             const Setup       &setup,
             double             time,
             MPI_Comm           communicator);

  /** K - eta S applied to a spline that may have boundary values. */
  std::vector<double>
  elastic_load(const Discretization      &discretization,
               const std::vector<double> &coefficients);

  /**
   * The data of a body that floats must do no work on its null modes. Throws
   * InputError if their @p load misses that by more than quadrature explains,
   * which finer rules decide.
   */
  void
  require_compatible_data(const Setup               &setup,
                          const std::vector<double> &load,
                          MPI_Comm                   communicator,
                          Observer                  &observer);
} // namespace SoftIGA::internal

#endif
