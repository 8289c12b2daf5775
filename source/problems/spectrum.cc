#include <softiga/problems/spectrum.h>
#include <softiga/solvers/lowest_sums.h>

#include <cmath>

namespace SoftIGA::internal
{
  double
  eigenvalue_scale(const Model &model, const unsigned int direction)
  {
    const double length = model.patch.box_lengths()->at(direction);
    return model.stiffness_coefficient({}) /
           (model.mass_coefficient({}) * length * length);
  }

  std::vector<double>
  exact_spectrum(const Model &model, const std::size_t count)
  {
    std::vector<std::vector<double>> lists;
    for (unsigned int d = 0; d < model.space.dimension(); ++d)
      {
        const SplineBasis &basis = model.space.basis(d);
        const double fundamental = M_PI * M_PI * eigenvalue_scale(model, d);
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
