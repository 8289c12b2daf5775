#include <algorithm>
#include <cmath>

#include "base/vector_operations.h"
#include "operators/integrals.h"
#include "problems/assembler.h"
#include "problems/loads.h"
#include "problems/rounding.h"
#include "problems/spectrum.h"
#include "problems/springs.h"
#include "solvers/dense_eigenproblem.h"
#include "solvers/lowest_eigenpairs.h"
#include "solvers/null_space.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** Summed from squares, so that low modes lose no digits to cancellation.
     */
    double
    rayleigh_quotient(const Setup               &setup,
                      const double               eta,
                      const std::vector<double> &spline,
                      const MPI_Comm             communicator)
    {

      const DomainModel &model = setup.model;
      double             energy =
        form_energy(model, Form::stiffness, spline, communicator) +
        dot(spring_load(setup, spline), spline);
      if (eta != 0.)
        energy -=
          eta * form_energy(model, Form::softness, spline, communicator);
      return energy / form_energy(model, Form::mass, spline, communicator);
    }

    std::size_t
    n_exact_modes(const Setup &setup)
    {
      return std::count_if(setup.null_modes.begin(),
                           setup.null_modes.end(),
                           std::mem_fn(&NullMode::is_exact));
    }

    /** Those that the space holds are zero, once their residuals show it. */
    std::vector<double>
    rigid_eigenvalues(const Discretization &discretization,
                      const MultiVector    &modes)
    {
      const std::size_t n_exact = n_exact_modes(discretization.setup);
      MultiVector       images(modes);
      discretization.stiffness->vmult(images, modes);
      std::vector<double> values = column_products(modes, images);
      for (std::size_t j = 0; j < values.size(); ++j)
        values[j] = j < n_exact ? 0. : std::abs(values[j]);
      return values;
    }

    /** The null modes with unit mass, each orthogonal to those before it. */
    MultiVector
    rigid_modes(const Discretization &discretization)
    {
      MultiVector modes = discretization.null_space(), images(modes);
      for (unsigned int j = 0; j < modes.n_columns(); ++j)
        {
          MultiVector mode = modes.view(j), image = images.view(j);
          for (unsigned int pass = 0; pass < 2 && j > 0; ++pass)
            project_out(mode, modes.view(0, j), images.view(0, j));
          discretization.mass->vmult(image, mode);
          const double scale = 1. / std::sqrt(dot(mode, image));
          combine(mode, scale, mode, 0., mode);
          combine(image, scale, image, 0., image);
        }
      if (const std::size_t n_exact = n_exact_modes(discretization.setup);
          n_exact > 0)
        check_zero_modes(*discretization.stiffness, modes.view(0, n_exact));
      return modes;
    }

    Spectrum
    solve_densely(const Discretization &discretization,
                  const MultiVector    &zero_modes,
                  const EigenvaluePlan &plan,
                  Observer             &observer)
    {
      const auto solve = [&](const std::size_t n_vectors) {
        return std::make_shared<DenseEigenpairs>(dense_eigenpairs(
          *discretization.stiffness, *discretization.mass, n_vectors));
      };
      auto              pairs = solve(plan.n_vectors());
      const std::size_t at_risk =
        n_modes_at_risk(discretization, pairs->values);
      if (at_risk > plan.n_vectors())
        pairs = solve(at_risk);
      Spectrum spectrum;
      spectrum.values = pairs->values;
      for (std::size_t j = 0; j < zero_modes.n_columns(); ++j)
        spectrum.values[j] = j < n_exact_modes(discretization.setup) ?
                               0. :
                               std::max(spectrum.values[j], 0.);
      spectrum.mode = [pairs](const std::size_t j) {
        const double *first = pairs->vectors.column(static_cast<int>(j));
        return std::vector<double>(first, first + pairs->vectors.rows);
      };
      restore_modes(
        spectrum, at_risk, plan.n_checked, discretization, observer);
      return spectrum;
    }

    Spectrum
    solve_iteratively(const Discretization &discretization,
                      const MultiVector    &zero_modes,
                      const EigenvaluePlan &plan,

                      Observer &observer)
    {
      const SolverSettings &settings = discretization.setup.settings.solver;
      const std::size_t     n_zeros  = zero_modes.n_columns();
      const double          longest  = discretization.setup.longest_direction();

      // An eigenvalue errs by the square of the residual, and a mode by the
      // residual itself, in which rounding grows with the longest direction.
      const double tolerance =
        settings.tolerance.value_or(std::max(plan.n_modes > 0 ? 1e-9 : 1e-6,
                                             1e-14 * std::pow(longest, 1.5)));
      LowestRequest request{static_cast<unsigned int>(plan.n_values - n_zeros),
                            tolerance,
                            settings.max_iterations,
                            !settings.tolerance};
      request.factorized_mass = discretization.unscaled_mass.get();
      const auto pairs        = std::make_shared<LowestEigenpairs>(
        lowest_eigenpairs(*discretization.stiffness,
                          *discretization.mass,
                          discretization.stiffness_preconditioner(),
                          zero_modes,
                          request,
                          observer));

      Spectrum spectrum;
      spectrum.iterations = pairs->iterations;
      spectrum.values     = rigid_eigenvalues(discretization, zero_modes);
      std::sort(spectrum.values.begin(), spectrum.values.end());
      spectrum.values.insert(spectrum.values.end(),
                             pairs->values.begin(),
                             pairs->values.end());
      spectrum.mode = [pairs, n_zeros, zero_modes](const std::size_t j) {
        return j < n_zeros ? zero_modes.gather(j) :
                             pairs->vectors.gather(j - n_zeros);
      };

      // Products with K lose digits with the square of the longest direction.
      if (longest > 2000. && discretization.scaling.terms.empty())
        {
          for (std::size_t j = n_zeros; j < spectrum.values.size(); ++j)
            spectrum.values[j] =
              rayleigh_quotient(discretization.setup,
                                discretization.summary.eta,
                                discretization.setup.numbering.unfold(
                                  spectrum.mode(j)),
                                discretization.communicator);
          std::sort(spectrum.values.begin(), spectrum.values.end());
        }
      restore_modes(spectrum,
                    spectrum.values.size(),
                    plan.n_checked,
                    discretization,
                    observer);
      return spectrum;
    }
  } // namespace

  Spectrum
  assembled_spectrum(const Discretization &discretization,
                     const EigenvaluePlan &plan,

                     Observer &observer)
  {
    const MultiVector modes = rigid_modes(discretization);
    return plan.solver == Eigensolver::dense ?
             solve_densely(discretization, modes, plan, observer) :
             solve_iteratively(discretization, modes, plan, observer);
  }

  PlainEnergies
  plain_energies(const Discretization &discretization,
                 const Spectrum       &spectrum,
                 const std::size_t     count)
  {
    // All paths make the same matrices, and a check can take the quickest.
    const DomainModel plain = with_plain_mass(discretization.model);
    const Assembler   assemble(plain, discretization.system, std::nullopt);
    const auto        energies = [&](const Form form) {
      std::shared_ptr<const Matrix> matrix = assemble(form);
      if (form == Form::stiffness)
        matrix =
          with_springs(discretization.setup, discretization.system, matrix);
      std::vector<double> values;
      while (values.size() < count)
        {
          MultiVector modes(matrix->layout(),
                            std::min<std::size_t>(16, count - values.size())),
            images(modes);
          for (unsigned int j = 0; j < modes.n_columns(); ++j)
            modes.scatter(spectrum.mode(values.size() + j), j);
          matrix->vmult(images, modes);
          const std::vector<double> products = column_products(modes, images);
          values.insert(values.end(), products.begin(), products.end());
        }
      return values;
    };
    return {energies(Form::stiffness), energies(Form::mass)};
  }
} // namespace SoftIGA::internal
