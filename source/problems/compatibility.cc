
#include <softiga/base/exceptions.h>

#include <algorithm>
#include <cmath>

#include "base/format.h"
#include "problems/loads.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** A relative imbalance that constants typed to seven digits can leave. */
    constexpr double harmless = 1e-6;

    struct Balance
    {
      double net   = 0.;
      double gross = 0.;
    };

    /** The work of a @p load on a null @p mode. */
    Balance
    balance_of(const std::vector<double> &load,
               const NullMode            &mode,
               const DomainModel         &model)
    {
      Balance                   balance;
      const std::vector<double> motion = coefficients_of(mode, model);
      for (std::size_t i = 0; i < load.size(); ++i)
        {
          balance.net += motion[i] * load[i];
          balance.gross += std::abs(motion[i] * load[i]);
        }
      return balance;
    }

    /** The model with another degree, and no element wider than 1 / @p n. */
    DomainModel
    subdivided(DomainModel model, const unsigned int degree, const double n)
    {
      for (PatchModel &patch : model.patches)
        {
          std::vector<SplineBasis> bases;
          for (unsigned int d = 0; d < model.dimension(); ++d)
            {
              const KnotVector   &knots = patch.space.basis(d).knot_vector();
              std::vector<double> points;
              for (unsigned int e = 0; e < knots.n_elements(); ++e)
                {
                  const auto parts =
                    static_cast<unsigned int>(std::ceil(n * knots.width(e)));
                  for (unsigned int k = 0; k < parts; ++k)
                    points.push_back(knots.break_points()[e] +
                                     knots.width(e) * k / parts);
                }
              points.push_back(knots.break_points().back());
              bases.emplace_back(KnotVector::from_break_points(degree, points),
                                 patch.space.basis(d).conditions());
            }
          patch.space = TensorSpace(std::move(bases));
        }
      return model;
    }

    void
    require_balance(const Setup               &setup,
                    const NullMode            &mode,
                    const std::vector<double> &load,
                    const MPI_Comm             communicator,
                    Observer                  &observer)
    {
      const Balance on_mesh = balance_of(load, mode, setup.model);
      if (std::abs(on_mesh.net) <= harmless * on_mesh.gross)
        return;

      // Data with jumps converge erratically, so the error of the best rule is
      // judged from three others that share few points with it.
      constexpr std::array<double, 3> elements = {{4001., 151., 23.}};
      const unsigned int              dim      = setup.model.dimension();
      double                          n =
        elements[dim - 1] / std::pow(setup.model.patches.size(), 1. / dim);
      const auto finer_balance = [&](const unsigned int degree) {
        const DomainModel finer = subdivided(setup.model, degree, n);
        return balance_of(whole_load(finer, setup, 0., communicator),
                          mode,
                          finer);
      };
      const Balance best   = finer_balance(4);
      double        spread = 0.;
      for (const unsigned int degree : {3, 2, 1})
        {
          n *= 0.79;

          spread =
            std::max(spread, std::abs(finer_balance(degree).net - best.net));
        }

      const bool is_unbalanced =
        std::abs(best.net) > harmless * best.gross + 3. * spread;
      if (is_unbalanced &&
          (setup.model.n_components() > 1 ||
           setup.model.patches[0].equation.stiffness.order() > 1))
        throw InputError(
          "Equation/Right hand side",
          join(
            "The loads are not in equilibrium, and the body is not held "
            "against a rigid ",
            mode.field.gradient == AffineField().gradient ? "translation" :
                                                            "rotation",
            ", so they would move it. Fix more sides, or balance the loads."));
      if (is_unbalanced)
        throw InputError(
          "Equation/Right hand side",
          join("The data are incompatible: without a Dirichlet side, the "
               "integrals of the right-hand side and of the boundary flux must "
               "sum to zero, but they sum to ",
               best.net,
               ". Change the right-hand side or the flux, or make a side "
               "Dirichlet."));

      const std::string message = join(
        "On this mesh, the right-hand side and the boundary flux integrate to ",
        on_mesh.net,
        " instead of zero. Quadrature error explains that, so a constant was "
        "taken off the right-hand side.");
      if (std::abs(on_mesh.net) > 1e-3 * best.gross)
        observer.warning(
          message +
          " Use more elements, or put break points where the data jump.");
      else
        observer.note(message);
    }
  } // namespace

  void
  require_compatible_data(const Setup               &setup,
                          const std::vector<double> &load,
                          const MPI_Comm             communicator,
                          Observer                  &observer)
  {
    for (const NullMode &mode : setup.null_modes)
      require_balance(setup, mode, load, communicator, observer);
  }
} // namespace SoftIGA::internal
