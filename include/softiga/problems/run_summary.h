#ifndef softiga_problems_run_summary_h
#define softiga_problems_run_summary_h

#include <softiga/problems/settings.h>

#include <cstddef>
#include <optional>

namespace SoftIGA
{
  /** What a run reports about itself. Each problem fills what applies to it. */
  struct RunSummary
  {
    std::size_t    n_dofs          = 0;
    double         eta             = 0.;
    double         mass_eta        = 0.;
    Assembly       assembly        = Assembly::tensor_product;
    OutlierRemoval outlier_removal = OutlierRemoval::none;
    /** For the soft method; infinite on a mesh with no softened face. */
    std::optional<double> eta_limit;

    std::optional<double> lambda_max;
    /** The relative uncertainty of lambda_max, if it is a Krylov estimate. */
    std::optional<double> lambda_max_uncertainty;
    std::optional<double> lambda_min;
    /** lambda_max over the first eigenvalue that is not zero. */
    std::optional<double> condition_number;

    std::optional<std::size_t> n_steps;
    std::optional<double>      time_step;
    std::optional<double>      energy_drift;

    std::optional<unsigned int> iterations;
    std::optional<double>       l2_error;
    /** In the H1 seminorm. */
    std::optional<double> h1_error;

    double assembly_seconds = 0.;
    /** The time to find eta_limit, which is in neither of the others. */
    double limit_seconds = 0.;
    double solve_seconds = 0.;
  };
} // namespace SoftIGA

#endif
