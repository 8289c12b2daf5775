#include "problems/discretization.h"

#include <softiga/base/exceptions.h>
#include <softiga/base/parallel.h>

#include "base/format.h"
#include "base/memory.h"
#include "base/stopwatch.h"
#include "operators/fast_diagonalization.h"
#include "operators/preconditioners.h"
#include "operators/separable_fit.h"
#include "operators/stencil.h"
#include "problems/mesh_lines.h"
#include "problems/softness_choice.h"
#include "problems/springs.h"
#include "solvers/lowest_eigenpairs.h"
#include "solvers/separable_bounds.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr double tight_tolerance = 1e-8;
    constexpr double rough_tolerance = 1e-3;
    constexpr double loose_tolerance = 1e-2;

    /** Returns @p communicator if each rank can hold @p matrix_bytes too. */
    MPI_Comm
    with_memory(const Setup   &setup,
                const double   n_vectors,
                const double   matrix_bytes,
                const MPI_Comm communicator)
    {
      int has_mpi = 0;
      MPI_Initialized(&has_mpi);
      if (has_mpi == 0)
        throw InputError("softiga needs MPI, even on one rank. Start main() "
                         "with a dealii::Utilities::MPI::MPI_InitFinalize.");

      // The Krylov estimates come before the problem's own vectors.
      const Settings &settings = setup.settings;
      const double    rows     = static_cast<double>(setup.numbering.size()) /
                          Parallel::n_ranks(communicator);
      double bytes =
        matrix_bytes +
        sizeof(double) * rows *
          std::max(n_vectors, setup.is_solved_by_direction() ? 0. : 60.);
      if (!setup.is_solved_by_direction() ||
          settings.problem == ProblemType::source)
        {
          for (const PatchModel &patch : setup.model.patches)
            bytes += FastDiagonalization::memory(patch.space);
          if (settings.solver.preconditioner == Preconditioner::amg)
            bytes +=
              30. * rows *
              Stencil(setup.model.patches[0], Form::softness).n_entries();
        }
      require_memory(bytes,
                     communicator,
                     mesh_entry(settings.discretization),
                     join(setup.numbering.size(),
                          " unknowns of degree ",
                          setup.model.degree()),
                     "Use fewer elements, a lower degree, or more machines.");
      return communicator;
    }

    /** The vectors on which a problem with @p n_vectors in all solves with K.
     */
    double
    n_columns(const Settings &settings, const double n_vectors)
    {
      return settings.problem == ProblemType::eigenvalue ?
               n_vectors / lowest_n_blocks :
               (settings.problem == ProblemType::source ? 1. : 0.);
    }
  } // namespace

  Discretization::Discretization(const Setup   &setup,
                                 const double   n_vectors,
                                 const MPI_Comm communicator,
                                 Observer      &observer,
                                 const Products products)
    : setup(setup)
    , model(setup.model)
    , communicator(with_memory(setup, n_vectors, 0., communicator))
    , system(model, setup.numbering, communicator)
    , stiffness_inverse(setup, system, n_columns(setup.settings, n_vectors))
  {
    const Stopwatch stopwatch;
    const Settings &settings = setup.settings;
    const bool      is_soft  = settings.discretization.method == Method::soft;
    summary.n_dofs           = setup.numbering.size();
    summary.mass_eta         = model.patches[0].mass_eta;
    summary.outlier_removal = model.patches[0].space.basis(0).outlier_removal();
    if (summary.outlier_removal == OutlierRemoval::unscaled)
      summary.outlier_removal = OutlierRemoval::none;
    summary.n_patches     = model.patches.size();
    summary.measure       = model.domain.measure();
    summary.n_rigid_modes = setup.null_modes.size();

    const auto settle_eta = [&](const std::function<double()> &find_limit) {
      const Stopwatch estimate;
      summary.eta_limit     = find_limit();
      summary.limit_seconds = estimate.seconds();
      summary.eta = choose_eta(settings, *summary.eta_limit, observer);
    };

    if (setup.is_solved_by_direction())
      {
        factors = box_factors(model.patches[0]);
        std::vector<bool> contains_constants;
        for (unsigned int d = 0; d < model.dimension(); ++d)
          contains_constants.push_back(
            model.patches[0].space.basis(d).contains_constants());
        if (is_soft)
          settle_eta(
            [&] { return separable_eta_limit(factors, contains_constants); });
      }

    if (factors.empty() || settings.problem != ProblemType::eigenvalue ||
        settings.output.matrices)
      {
        const Assembler assemble(
          model, system, settings.solver.assembly, products, is_soft);
        summary.assembly = assemble.path();
        with_memory(setup, n_vectors, assemble.memory(), communicator);

        // K is freed before M is made, so that only two matrices ever coexist.
        std::shared_ptr<FormMatrix> matrix = assemble(Form::stiffness);
        if (is_soft)
          {
            std::unique_ptr<FormMatrix> softness = assemble(Form::softness);
            if (factors.empty())
              settle_eta([&] {
                return estimate_eta_limit(*softness,
                                          *with_springs(setup, system, matrix));
              });
            softness->subtract_from(*matrix, summary.eta);
            matrix = std::move(softness);
          }
        stiffness = with_springs(setup, system, std::move(matrix));
        mass = unscaled_mass = assemble(Form::mass);
      }

    if (setup.scaling_plan)
      {
        Parallel::collectively(communicator, [&] {
          scaling = MassScaling(model, *setup.scaling_plan, summary.eta);
        });

        if (!scaling.terms.empty())
          mass = std::make_shared<SurfaceMatrix>(model,
                                                 system,
                                                 scaling.terms,
                                                 unscaled_mass.get());
      }
    summary.assembly_seconds = stopwatch.seconds() - summary.limit_seconds;
  }

  LargestEigenvalue
  Discretization::estimate(const Operator             &a,
                           const Operator             &b,
                           const Operator             &b_preconditioner,
                           const MultiVector          &null_space,
                           const std::optional<double> given) const
  {
    const SolverSettings &solver = setup.settings.solver;
    const double tolerance = given.value_or(solver.estimate_tolerance.value_or(
      summary.n_dofs <= 10'000 ? tight_tolerance : rough_tolerance));

    // A flat top of the spectrum may keep an automatic tolerance out of reach.
    return largest_eigenvalue(a,
                              b,
                              b_preconditioner,
                              null_space,
                              tolerance,
                              solver.max_iterations,
                              solver.estimate_tolerance ? 0. : rough_tolerance);
  }

  double
  Discretization::estimate_eta_limit(const Matrix &softness,
                                     const Matrix &plain_stiffness) const
  {
    const Operator   &inverse    = stiffness_inverse.plain(plain_stiffness);
    const MultiVector null_modes = null_space();
    const auto        search     = [&](const std::optional<double> tolerance) {
      return estimate(
        softness, plain_stiffness, inverse, null_modes, tolerance);
    };

    // Where iterations are costly, two digits show that eta needs no cap.
    const bool may_be_loose =
      (!is_one_scalar_patch(setup) ||
       (setup.settings.problem == ProblemType::wave && setup.scales_mass() &&
        summary.n_dofs > 10'000)) &&
      !setup.settings.solver.estimate_tolerance &&
      std::holds_alternative<NamedEta>(setup.settings.softness.eta);
    LargestEigenvalue mu = may_be_loose ? search(loose_tolerance) : search({});
    if (may_be_loose && requested_eta(setup.settings) * mu.value > 0.55)
      mu = search({});

    // A rough estimate cannot tell on which side of the limit a near eta lies.
    const double *eta = std::get_if<double>(&setup.settings.softness.eta);
    if (eta != nullptr && mu.uncertainty > tight_tolerance &&
        *eta * mu.value < 1. &&
        *eta * mu.value * (1. + 10. * mu.uncertainty) >= 1.)
      mu = search(tight_tolerance);
    if (setup.settings.problem == ProblemType::wave)
      stiffness_inverse.release();
    return mu.value > 0. ? 1. / mu.value :
                           std::numeric_limits<double>::infinity();
  }

  void
  Discretization::release()
  {
    stiffness_inverse.release();
    mass_inverse.reset();
    stiffness = mass = unscaled_mass = nullptr;
  }

  MultiVector
  Discretization::null_space() const
  {
    return null_vectors(setup.null_modes, model, system);
  }

  const Operator &
  Discretization::stiffness_preconditioner() const
  {
    return stiffness_inverse.soft(*stiffness,
                                  *unscaled_mass,
                                  summary.eta,
                                  summary.eta / summary.eta_limit.value_or(1.));
  }

  const Operator &
  Discretization::mass_preconditioner() const
  {
    if (!mass_inverse)
      mass_inverse = make_mass_preconditioner(model, system, *mass, scaling);
    return *mass_inverse;
  }

  LargestEigenvalue
  Discretization::lambda_max() const
  {
    if (!factors.empty())
      return {separable_lambda_max(factors, summary.eta), 0., 0};
    return estimate(*stiffness,
                    *mass,
                    mass_preconditioner(),
                    MultiVector(system.layout(), 0));
  }
} // namespace SoftIGA::internal
