#include <softiga/operators/integrals.h>
#include <softiga/problems/spectrum.h>
#include <softiga/solvers/lowest_sums.h>

#include <cmath>

namespace SoftIGA::internal
{
  double
  rayleigh_quotient(const Model               &model,
                    const double               eta,
                    const std::vector<double> &unknowns,
                    const MPI_Comm             communicator)
  {
    const std::vector<double> spline = model.space.unfold(unknowns);
    double energy = form_energy(model, Form::stiffness, spline, communicator);
    if (eta != 0.)
      energy -= eta * form_energy(model, Form::softness, spline, communicator);
    return energy / form_energy(model, Form::mass, spline, communicator);
  }

  double
  unsoftened_quotient(Model                      model,
                      const std::vector<double> &unknowns,
                      const MPI_Comm             communicator)
  {
    model.mass_eta = 0.;
    return rayleigh_quotient(model, 0., unknowns, communicator);
  }

  double
  fundamental_eigenvalue(const Model &model, const unsigned int direction)
  {
    const double wave_number = M_PI / model.patch.box_lengths()->at(direction);
    return wave_number * wave_number * model.stiffness_coefficient({}) /
           model.mass_coefficient({});
  }

  std::vector<double>
  exact_spectrum(const Model &model, const std::size_t count)
  {
    std::vector<std::vector<double>> lists;
    for (unsigned int d = 0; d < model.space.dimension(); ++d)
      {
        const SplineBasis &basis       = model.space.basis(d);
        const double       fundamental = fundamental_eigenvalue(model, d);
        // Each Dirichlet end adds a quarter of a wave.
        double first = 0.;
        for (const BoundaryCondition condition : basis.conditions())
          if (condition == BoundaryCondition::dirichlet)
            first += 0.5;

        std::vector<double> &list = lists.emplace_back(count);
        for (std::size_t j = 0; j < count; ++j)
          {
            const double half_waves =
              first + static_cast<double>(basis.is_periodic() ? j + j % 2 : j);
            list[j] = half_waves * half_waves * fundamental;
          }
      }
    return lowest_sums(lists, count).values;
  }
} // namespace SoftIGA::internal
