#include "problems/wave_mass.h"

#include <algorithm>
#include <cmath>

#include "base/vector_operations.h"
#include "operators/preconditioners.h"
#include "problems/wave_data.h"
#include "solvers/corrected_inverse_mass.h"
#include "solvers/lanczos.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** An inverse with a smaller error than this counts as exact. */
    constexpr double rounding = 1e-11;

    /** Conjugate gradients cost little more than so many sweeps. */
    constexpr unsigned int most_sweeps = 8;

    /** The relative change that any eigenvalue may suffer. */
    constexpr double worst_error = 1e-3;

    /**
     * Whether the settings spell out the space and the steps of a scalar wave
     * on one patch. Such a run has the same results in every release.
     */
    bool
    is_pinned(const Setup &setup)
    {
      const TimeSettings &time = setup.settings.time;
      return (time.scheme == Scheme::stepping ||
              (time.scheme == Scheme::automatic && time.step)) &&
             !setup.scales_mass() && setup.numbering.is_identity() &&
             setup.model.n_components() == 1;
    }

    /** On each patch, about the slowest wave that its fixed sides allow. */
    DistributedVector
    slow_wave(const Discretization &discretization)
    {
      const double        quarter_turn = std::acos(0.);
      std::vector<double> coefficients;
      for (const PatchModel &patch : discretization.model.patches)
        for (unsigned int c = 0; c < patch.equation.n_components; ++c)
          {
            const auto sizes = functions_by_direction(patch.space);
            std::array<std::vector<double>, 3> factors;
            for (unsigned int d = 0; d < 3; ++d)
              for (unsigned int i = 0; i < sizes[d]; ++i)
                {
                  const double angle = quarter_turn * (i + 0.5) / sizes[d];
                  factors[d].push_back(
                    (patch.sides[2 * d].is_fixed[c] ? std::sin(angle) : 1.) *
                    (patch.sides[2 * d + 1].is_fixed[c] ? std::cos(angle) :
                                                          1.));
                }
            for (const double z : factors[2])
              for (const double y : factors[1])
                for (const double x : factors[0])
                  coefficients.push_back(x * y * z);
          }
      return {discretization.system.layout(),
              discretization.setup.numbering.pick(coefficients)};
    }

    /** The errors of @p n sweeps on noise, in which the worst modes come out.
     */
    std::vector<double>
    noise_errors(const Matrix      &mass,
                 const Operator    &preconditioner,
                 const unsigned int n)
    {
      // The scaling gives small elements as much weight as large ones.
      DistributedVector       x(mass.layout());
      const DistributedVector diagonal = mass.diagonal();
      fill_with_noise(x, 1);
      for_entries(x,
                  [&](const std::size_t i) { x[i] /= std::sqrt(diagonal[i]); });
      return inverse_errors(mass, preconditioner, x, n, rounding);
    }

    /** The inverse to rounding, for a preconditioner with this @p error. */
    std::unique_ptr<InverseMass>
    make_accurate(const Setup    &setup,
                  const Matrix   &mass,
                  const Operator &preconditioner,
                  const double    error)
    {
      // On a uniform box it is exact, whatever a high degree does to the check.
      if (error < (setup.scales.empty() ? rounding : 1e-6))
        return std::make_unique<ExactInverseMass>(mass, preconditioner);
      return std::make_unique<IteratingInverseMass>(
        mass, preconditioner, setup.settings.solver.max_iterations);
    }

    /** The fewest sweeps that are accurate enough, or null if none are. */
    std::unique_ptr<InverseMass>
    make_corrected(const Discretization &discretization,
                   const double          contraction)
    {
      if (!(std::pow(contraction, most_sweeps) <= worst_error))
        return nullptr;

      // The splines cannot represent even the slowest wave better than this.
      const double tolerance =
        std::clamp(std::pow(0.5 / discretization.setup.longest_direction(),
                            discretization.model.degree() + 1),
                   1e-13,
                   1e-7);

      // k sweeps change an eigenvalue by a relative (E^k u, u) / (u, u).
      const Matrix       &mass           = *discretization.mass;
      const Operator     &preconditioner = discretization.mass_preconditioner();
      std::vector<double> errors         = inverse_errors(mass,
                                                  preconditioner,
                                                  slow_wave(discretization),
                                                  most_sweeps / 2,
                                                  std::sqrt(tolerance));
      while (errors.size() <= most_sweeps)
        errors.push_back(errors.back() * contraction);
      for (unsigned int k = 1; k <= most_sweeps; ++k)
        if (std::pow(contraction, k) <= worst_error &&
            errors[k / 2] * errors[(k + 1) / 2] <= tolerance)
          return std::make_unique<CorrectedInverseMass>(mass,
                                                        preconditioner,
                                                        k);
      return nullptr;
    }
  } // namespace

  Products
  wave_products(const Setup &setup)
  {

    // Boundary values are lifted by the full rule, which the matrices must
    // match.
    const std::vector<Data ProblemData::*> acting = acting_data(setup);
    const bool                             is_lifted =
      std::count(acting.begin(), acting.end(), &ProblemData::boundary_values) >
      0;
    return is_pinned(setup) || is_lifted ? Products::single :
                                           Products::single_to_order;
  }

  AccurateInverse::AccurateInverse(const Setup       &setup,
                                   const DomainModel &model,
                                   const System      &system,
                                   const Matrix      &mass)
    : preconditioner(make_mass_preconditioner(model, system, mass))
    , inverse(make_accurate(setup,
                            mass,
                            *preconditioner,
                            noise_errors(mass, *preconditioner, 1)[1]))
  {
  }

  WaveMass::WaveMass(const Discretization &discretization)
    : discretization(discretization)
  {
    const Setup    &setup           = discretization.setup;
    const Matrix   &mass            = *discretization.mass;
    const Operator &preconditioner  = discretization.mass_preconditioner();
    const bool      may_approximate = !is_pinned(setup) && !is_damped(setup);
    const std::vector<double> errors =
      noise_errors(mass, preconditioner, may_approximate ? most_sweeps : 1);

    stepping = projecting =
      make_accurate(setup, mass, preconditioner, errors[1]);
    if (stepping->iterates() && may_approximate)
      {
        // The ratios rise towards the norm of E, until rounding sets in.
        double contraction = 0.;

        for (std::size_t j = 1; j < errors.size(); ++j)
          contraction = std::max(contraction, errors[j] / errors[j - 1]);
        if (auto corrected = make_corrected(discretization, contraction))
          stepping = std::move(corrected);
      }

    if (discretization.mass != discretization.unscaled_mass)
      projecting = unscaled
                     .emplace(setup,
                              discretization.model,
                              discretization.system,
                              *discretization.unscaled_mass)
                     .inverse;
  }

  LargestEigenvalue
  WaveMass::lambda_max() const
  {
    if (!discretization.factors.empty() || stepping->iterates() ||
        is_pinned(discretization.setup))
      return discretization.lambda_max();

    // A wave needs a few digits, and gets more only while they cost nothing.
    // The first estimates may have settled on a mode below the top.
    const SolverSettings &solver = discretization.setup.settings.solver;
    const double          size   = discretization.summary.n_dofs;
    return lanczos_largest(
      *discretization.stiffness,
      *stepping,
      [&](const LargestEigenvalue &estimate) {
        const bool is_cheap =
          estimate.iterations < std::min(solver.max_iterations, 300U) &&
          estimate.iterations * size < 3e5;
        return estimate.uncertainty <=
                 solver.estimate_tolerance.value_or(is_cheap ? 1e-8 : 3e-3) &&
               estimate.iterations >=
                 std::min({20., size, 1. * solver.max_iterations});
      },
      solver.max_iterations);
  }
} // namespace SoftIGA::internal
