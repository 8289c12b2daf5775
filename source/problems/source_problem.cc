#include "base/dense_matrix.h"
#include "base/stopwatch.h"
#include "operators/boundary_lifting.h"
#include "operators/integrals.h"
#include "problems/error_estimate.h"
#include "problems/loads.h"
#include "problems/rounding.h"
#include "problems/runs.h"
#include "solvers/conjugate_gradient.h"

namespace SoftIGA
{
  using namespace internal;

  namespace
  {
    constexpr double default_tolerance = 1e-12;
    constexpr double n_work_vectors    = 12.;

    /** The null modes, orthonormal in L2, with their integrals as loads. */
    struct FloatingModes
    {
      FloatingModes(const Setup &setup, const MPI_Comm communicator)
      {
        const DomainModel measure = with_unit_mass(setup.model);
        for (const NullMode &null_mode : setup.null_modes)
          {
            std::vector<double> mode = coefficients_of(null_mode, setup.model);
            remove(mode, modes, loads);
            const std::vector<double> load =
              apply_form(measure, Form::mass, mode, communicator);
            const double scale = 1. / std::sqrt(dot(mode, load));
            add_scaled(modes.emplace_back(mode.size()), scale, mode);
            add_scaled(loads.emplace_back(load.size()), scale, load);
          }
      }

      /** Takes multiples of @p parts off @p x, until no @p duals see it. */
      static void
      remove(std::vector<double>                    &x,
             const std::vector<std::vector<double>> &parts,
             const std::vector<std::vector<double>> &duals)
      {
        for (std::size_t k = 0; k < parts.size(); ++k)
          add_scaled(x, -dot(duals[k], x), parts[k]);
      }

      std::vector<std::vector<double>> modes, loads;
    };

    SourceResult
    solve(const Setup &setup, const MPI_Comm communicator, Observer &observer)
    {
      const Discretization  discretization(setup,
                                          n_work_vectors,
                                          communicator,
                                          observer);
      const DomainModel    &model    = setup.model;
      const SolverSettings &settings = setup.settings.solver;
      const bool            floats   = !setup.null_modes.empty();
      RunSummary            summary  = discretization.summary;

      const Stopwatch     load_time;
      std::vector<double> load = whole_load(model, setup, 0., communicator),
                          lifting;
      if (floats)
        require_compatible_data(setup, load, communicator, observer);
      if (!setup.data.boundary_values.is_zero() && model.has_fixed_side())
        {
          lifting = BoundaryLifting(model).lift(setup.data.boundary_values, 0.);
          add_scaled(load, -1., elastic_load(discretization, lifting));
        }
      const FloatingModes floating(setup, communicator);
      FloatingModes::remove(load, floating.loads, floating.modes);
      summary.assembly_seconds += load_time.seconds();

      const Stopwatch   solve_time;
      ConjugateGradient solver(*discretization.stiffness,
                               discretization.stiffness_preconditioner(),
                               discretization.null_space(),
                               {settings.tolerance.value_or(default_tolerance),
                                settings.max_iterations});
      summary.preconditioner = discretization.preconditioner_kind();
      DistributedVector unknowns(discretization.system.layout());
      summary.iterations =
        solver.solve(unknowns, discretization.system.to_unknowns(load));
      restore_solution(unknowns, load, solver, discretization, observer);
      std::vector<double> solution =
        discretization.system.to_coefficients(unknowns);
      add_scaled(solution, 1., lifting);
      FloatingModes::remove(solution, floating.modes, floating.loads);
      if (floats)
        observer.note(
          setup.null_modes.size() == 1 && model.n_components() == 1 &&
              !model.has_fixed_side() ?
            "No side is Dirichlet, so this is the solution with zero mean." :
            "The body is free to move, so this is the solution with no mean "
            "rigid motion.");
      summary.solve_seconds = solve_time.seconds();

      if (const std::optional<Data> &exact = setup.data.exact_solution)
        {
          std::vector<double> compared = solution;
          if (floats)
            {
              const std::vector<double> moments =
                integrate_over_domain(model, *exact, 0., false, communicator);
              for (const std::vector<double> &mode : floating.modes)
                add_scaled(compared, dot(mode, moments), mode);
              observer.note("The errors are taken against the exact solution "
                            "less its mean.");
            }
          const Distance error =
            distance(model, compared, *exact, 0., communicator);
          summary.l2_error = error.l2;
          summary.h1_error = error.h1;
        }
      const Field field = setup.field(solution);
      return {summary, field.patches()[0].components[0], field};
    }
  } // namespace

  SourceResult
  internal::solve_source_problem(const Setup   &setup,
                                 const MPI_Comm communicator,
                                 Observer      &observer)
  {
    SourceResult result =
      with_stable_space(setup, observer, [&](const Setup &stable) {
        return solve(stable, communicator, observer);
      });
    if (setup.settings.output.error_estimates)
      estimate_errors(result, setup, communicator, observer);
    return result;
  }

  SourceResult
  solve_source_problem(const Settings &settings,
                       const MPI_Comm  communicator,
                       Observer       &observer)
  {
    return solve_source_problem(Setup(as_problem(settings, ProblemType::source),
                                      observer),
                                communicator,
                                observer);
  }
} // namespace SoftIGA
