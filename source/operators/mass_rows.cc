#include "operators/mass_rows.h"

#include <cmath>

#include "geometry/bernstein.h"
#include "operators/factor_rule.h"
#include "operators/grid_geometry.h"
#include "operators/separable_fit.h"

namespace SoftIGA::internal
{
  namespace
  {
    /**
     * Rules with few points for the mass of a @p component, which are exact
     * where its weight is a product.
     */
    TensorRule
    short_rules(const PatchModel &patch, const unsigned int component)
    {
      const unsigned int dim   = patch.space.dimension();
      TensorRule         rules = volume_rules(patch, 0);
      for (unsigned int d = 0; d < dim && dim > 1; ++d)
        {
          LineRule           &rule = rules[axis_of(d, dim)];
          std::vector<double> fit =
            mean_mass_weights(patch, d, rule.points, component);
          for (std::size_t q = 0; q < fit.size(); ++q)
            rule.weights[q] *= fit[q];
          rule = factor_rule(patch.space.basis(d), rule);
          fit  = mean_mass_weights(patch, d, rule.points, component);
          for (std::size_t q = 0; q < fit.size(); ++q)
            rule.weights[q] /= fit[q];
        }
      return rules;
    }

    /** The mass on these @p rules, with @p row in place of a @p direction's. */
    SurfaceTerm
    row_term(const DomainModel &model,
             const unsigned int p,
             const unsigned int component,
             TensorRule         rules,
             const unsigned int direction,
             const MassRow     &row,
             const PatchRows   &rows)
    {
      const PatchModel  &patch               = model.patches[p];
      const unsigned int dim                 = model.dimension();
      rules[axis_of(direction, dim)].points  = {row.position};
      rules[axis_of(direction, dim)].weights = {row.weight};

      // Products of the rows of two directions go with the first of the two.
      SurfaceTerm::Face face{p, direction, directions_along(direction), {}};
      for (unsigned int t = 0; t + 1 < dim; ++t)
        {
          LineRule &rule = rules[axis_of(face.directions[t], dim)];
          for (const MassRow &other : rows[face.directions[t]])
            if (face.directions[t] > direction && other.component == component)
              {
                rule.points.push_back(other.position);
                rule.weights.push_back(other.weight);
                for (const auto &[function, value] : other.functional)
                  rule.shapes[0].add(function, value);
                rule.shapes[0].end_row();
              }
          face.rules[t] = rule;
        }

      SurfaceTerm term{{face}, {{0, component, row.functional}}, {{0, {}}}, {}};
      term.factors.resize(term.n_points());
      const ParametricForm mass = own_mass(patch, component);
      GridGeometry         geometry(patch.patch, grid_of(rules));
      std::vector<double>  weights(rules[0].points.size());
      GridIndex            size;
      for (unsigned int axis = 0; axis < 3; ++axis)
        size[axis] = rules[axis].points.size();
      for_each_index(size, [&](const GridIndex &q) {
        if (q[0] == 0)
          {
            geometry.move_to(q[1], q[2]);
            geometry.weights(mass, weights.data(), 0);
          }
        term.factors[(q[0] * size[1] + q[1]) * size[2] + q[2]] =
          std::sqrt(weights[q[0]] * rules[0].weights[q[0]] *
                    rules[1].weights[q[1]] * rules[2].weights[q[2]]);
      });
      return term;
    }
  } // namespace

  std::vector<SurfaceTerm>
  row_terms(const DomainModel &model,
            const unsigned int p,
            const PatchRows   &rows,
            const bool         is_kronecker)
  {
    const PatchRows          crossing = is_kronecker ? rows : PatchRows();
    std::vector<SurfaceTerm> terms;
    for (unsigned int c = 0; c < model.n_components(); ++c)
      {
        std::optional<TensorRule> rules;
        for (unsigned int d = 0; d < model.dimension(); ++d)
          for (const MassRow &row : rows[d])
            if (row.component == c)
              {
                if (!rules)
                  rules = short_rules(model.patches[p], c);
                terms.push_back(
                  row_term(model, p, c, *rules, d, row, crossing));
              }
      }
    return terms;
  }
} // namespace SoftIGA::internal
