#include "geometry/bernstein.h"
#include "operators/fe_values_assembly.h"
#include "operators/grid_geometry.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** The points of a rule on one element, or its point on one face. */
    struct Piece
    {
      std::size_t first_point, n_points;
      bool        is_mass_jump;
    };

    std::vector<Piece>
    pieces_of(const LineRule    &rule,
              const SplineBasis &basis,
              const bool         holds_stiffness_jumps)
    {
      const std::vector<double> &breaks = basis.knot_vector().break_points();
      std::vector<Piece>         pieces;
      for (std::size_t q = 0; q < rule.points.size();
           q += pieces.back().n_points)
        {
          const bool is_face =
            std::binary_search(breaks.begin(), breaks.end(), rule.points[q]);
          pieces.push_back({q,
                            is_face ? 1 : basis.degree() + 1,
                            is_face && !holds_stiffness_jumps});
        }
      return pieces;
    }

    /** Integrates @p part over the product of one piece an axis. */
    void
    integrate(const PatchModel           &model,
              const FormPart             &part,
              const std::array<Piece, 3> &pieces,
              LocalMatrix                &matrix)
    {
      const auto shapes = [&](const unsigned int axis,
                              const unsigned int order,
                              const std::size_t  q) {
        return part.rules[axis].shapes[order].row(pieces[axis].first_point + q);
      };
      Grid      grid;
      GridIndex n_points;
      for (unsigned int axis = 0; axis < 3; ++axis)
        {
          const double *first =
            &part.rules[axis].points[pieces[axis].first_point];
          n_points[axis] = pieces[axis].n_points;
          grid[axis].assign(first, first + n_points[axis]);
        }

      matrix.indices.clear();
      for (const auto &z : shapes(2, 0, 0))
        for (const auto &y : shapes(1, 0, 0))
          for (const auto &x : shapes(0, 0, 0))
            matrix.indices.push_back(
              (z.column * part.rules[1].folds.size() + y.column) *
                part.rules[0].folds.size() +
              x.column);
      const unsigned int n    = matrix.indices.size(),
                         size = model.equation.n_components * n;
      matrix.values.reinit(size, size);

      GridGeometry        geometry(model.patch, grid);
      std::vector<double> weights(part.form.weights.size() * n_points[0]),
        tests, trials;
      for_each_index(n_points, [&](const GridIndex &q) {
        if (q[0] == 0)
          {
            geometry.move_to(q[1], q[2]);
            geometry.weights(part.form, weights.data(), n_points[0]);
          }
        const auto tabulate = [&](const Orders        &orders,
                                  std::vector<double> &values) {
          values.clear();
          for (const auto &z : shapes(2, orders[2], q[2]))
            for (const auto &y : shapes(1, orders[1], q[1]))
              for (const auto &x : shapes(0, orders[0], q[0]))
                values.push_back(x.value * y.value * z.value);
          return std::any_of(values.begin(),
                             values.end(),
                             [](const double value) { return value != 0.; });
        };
        double measure = 1.;
        for (unsigned int axis = 0; axis < 3; ++axis)
          measure *=
            part.rules[axis].weights[pieces[axis].first_point + q[axis]];

        for (const auto &[test, trial, weight] : part.form.terms)
          if (tabulate(test.orders, tests) && tabulate(trial.orders, trials))
            for (unsigned int i = 0; i < n; ++i)
              {
                const double factor =
                  measure * weights[weight * n_points[0] + q[0]] * tests[i];
                double *row =
                  &matrix.values(test.component * n + i, trial.component * n);
                for (unsigned int j = 0; j < n; ++j)
                  row[j] += factor * trials[j];
              }
      });
    }
  } // namespace

  void
  assemble_mass_softness_terms(const PatchModel &model,
                               const Partition  &partition,
                               const Form        form,
                               const MatrixSink &add)
  {
    if (!model.has_mass_jumps())
      return;

    const unsigned int dim = model.space.dimension();
    LocalMatrix        matrix;
    std::size_t        count = 0;
    for (const FormPart &part : form_parts(model, form))
      {
        std::array<std::vector<Piece>, 3> pieces;
        pieces.fill({{0, 1, false}});
        GridIndex n_pieces = {{1, 1, 1}};
        for (unsigned int d = 0; d < dim; ++d)
          {
            const SplineBasis &basis = model.space.basis(d);
            const unsigned int axis  = axis_of(d, dim);
            pieces[axis]             = pieces_of(part.rules[axis],
                                     basis,
                                     part.rules[axis].points.size() ==
                                       basis.soft_faces().size());
            n_pieces[axis]           = pieces[axis].size();
          }

        for_each_index(n_pieces, [&](const GridIndex &i) {
          const std::array<Piece, 3> product = {
            {pieces[0][i[0]], pieces[1][i[1]], pieces[2][i[2]]}};
          if ((product[0].is_mass_jump || product[1].is_mass_jump ||
               product[2].is_mass_jump) &&
              count++ % partition.n_ranks == partition.rank)
            {
              integrate(model, part, product, matrix);
              add(matrix);
            }
        });
      }
  }
} // namespace SoftIGA::internal
