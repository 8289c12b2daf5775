#include "fe/jump_integrator.h"

#include <deal.II/base/quadrature_lib.h>

#include "base/dense_matrix.h"
#include "fe/shape_data.h"
#include "geometry/box_cell.h"

namespace SoftIGA::internal
{
  using namespace dealii;

  template <int dim>
  FE_NormalDerivative<dim>::FE_NormalDerivative(const FE_Spline<dim> &fe)
    : FE_Spline<dim>(fe)
  {
  }

  template <int dim>
  std::unique_ptr<FiniteElement<dim>>
  FE_NormalDerivative<dim>::clone() const
  {
    return std::make_unique<FE_NormalDerivative<dim>>(*this);
  }

  template <int dim>
  void
  FE_NormalDerivative<dim>::tabulate(const GridIndex   &cell,
                                     const unsigned int face,
                                     ShapeTable<dim>   &table,
                                     Table<2, double>  &values) const
  {
    const SplineGrid  &grid   = this->grid();
    const unsigned int normal = face / 2;
    const double      *ends   = &grid.lines()[normal][cell[normal]];
    const unsigned int order  = grid.space().basis(normal).jump_order();
    const double       scale =
      std::pow(grid.soft_face(cell, face)->width / (ends[1] - ends[0]), order);

    GridIndex orders{};
    orders[normal] = order;
    table.reinit(grid, cell, this->degree);
    for (unsigned int i = 0; i < this->n_dofs_per_cell(); ++i)
      table.for_each_point(i, orders, [&](unsigned int q, double value) {
        values(i, q) = scale * value;
      });
  }

  template <int dim>
  void
  FE_NormalDerivative<dim>::fill_fe_face_values(
    const typename Base::Cell &cell,
    const unsigned int         face,
    const hp::QCollection<dim - 1> &,
    const Mapping<dim> &,
    const typename Base::MappingData &,
    const typename Base::MappingOutput &,
    const typename Base::Data &data,
    typename Base::Output     &output) const
  {
    tabulate(this->grid().template locate<dim>(*cell),
             face,
             static_cast<const ShapeData<dim> &>(data).tables[face],
             output.shape_values);
  }

  bool
  integrates_face(const SplineGrid  &grid,
                  const GridIndex   &cell,
                  const unsigned int face)
  {
    const SoftFace *soft_face = grid.soft_face(cell, face);
    return soft_face != nullptr && (face % 2 == 0 || soft_face->at_boundary);
  }

  void
  face_coefficients(const SplineGrid         &grid,
                    const GridIndex          &cell,
                    const unsigned int        face,
                    std::vector<GlobalIndex> &coefficients)
  {
    grid.coefficients(cell, coefficients);
    if (grid.soft_face(cell, face)->at_boundary)
      return;
    std::vector<GlobalIndex> here = coefficients, there;
    grid.coefficients(grid.cell_before(cell, face / 2), there);
    coefficients.clear();
    std::set_union(here.begin(),
                   here.end(),
                   there.begin(),
                   there.end(),
                   std::back_inserter(coefficients));
  }

  template <int dim>
  JumpIntegrator<dim>::JumpIntegrator(const Mapping<dim>             &mapping,
                                      const FE_NormalDerivative<dim> &fe,
                                      Symbol                          symbol,
                                      const double boundary_factor)
    : mapping(mapping)
    , fe(fe)
    , symbol(std::move(symbol))
    , boundary_factor(boundary_factor)
    , values(mapping,
             fe,
             QGauss<dim - 1>(fe.degree + 1),
             update_values | update_quadrature_points | update_JxW_values |
               update_inverse_jacobians)
  {
  }

  template <int dim>
  JumpIntegrator<dim>::JumpIntegrator(const JumpIntegrator &other)
    : JumpIntegrator(other.mapping,
                     other.fe,
                     other.symbol,
                     other.boundary_factor)
  {
  }

  template <int dim>

  void
  JumpIntegrator<dim>::compute_jumps(
    const typename DoFHandler<dim>::active_cell_iterator &cell,
    const GridIndex                                      &index,
    const unsigned int                                    face)
  {
    constexpr unsigned int    whole  = numbers::invalid_unsigned_int;
    const SplineGrid         &grid   = fe.grid();
    std::vector<GlobalIndex> &rows   = matrix.indices;
    const GridIndex           before = grid.cell_before(index, face / 2);

    face_coefficients(grid, index, face, rows);
    std::array<std::vector<GlobalIndex>, 2> sides;
    grid.coefficients(index, sides[0]);
    grid.coefficients(before, sides[1]);
    jumps.reinit(rows.size(), values.n_quadrature_points);
    // Both cells have a copy of most B-splines, and the copies share a row.
    const auto row = [&](const unsigned int side, const unsigned int i) {
      return &jumps(std::lower_bound(rows.begin(), rows.end(), sides[side][i]) -
                      rows.begin(),
                    0);
    };

    if (cell->at_boundary(face))
      values.reinit(cell, face);
    else
      {
        // In 1D a neighbour of the same size may be a descendant of this one.
        auto neighbor = cell->neighbor(face);
        while (neighbor->has_children())
          neighbor = neighbor->child(1);
        values.reinit(cell, face, whole, neighbor, face + 1, whole);
      }
    for (const unsigned int k : values.dof_indices())
      {
        const auto         dofs = values.interface_dof_to_dof_indices(k);
        const unsigned int side =
          dofs[0] == numbers::invalid_unsigned_int ? 1 : 0;
        double *const jump = row(side, dofs[side]);
        for (const unsigned int q : values.quadrature_point_indices())
          jump[q] += values.jump_in_shape_values(k, q);
      }

    // Across a periodic seam, or the edge of a slab, the mesh has no neighbour.
    if (cell->at_boundary(face) && !grid.soft_face(index, face)->at_boundary)
      {
        ShapeTable<dim> table(
          points_on_face<dim>(values.get_quadrature().get_points(), face + 1));
        Table<2, double> far_values(fe.n_dofs_per_cell(), table.n_points());
        fe.tabulate(before, face + 1, table, far_values);
        for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
          for (const unsigned int q : values.quadrature_point_indices())
            row(1, i)[q] -= far_values(i, q);
      }
  }

  template <int dim>
  void
  JumpIntegrator<dim>::integrate(
    const typename DoFHandler<dim>::active_cell_iterator &cell,
    const std::function<void(const LocalMatrix &)>       &receive)
  {
    const SplineGrid   &grid  = fe.grid();
    const GridIndex     index = grid.locate<dim>(*cell);
    std::vector<double> weights(values.n_quadrature_points);

    for (const unsigned int face : cell->face_indices())
      if (integrates_face(grid, index, face))
        {
          compute_jumps(cell, index, face);

          // The inverse Jacobian is that of the unit cell, not of xi.
          const SoftFace    &soft_face = *grid.soft_face(index, face);
          const unsigned int k         = face / 2;
          const double      *ends      = &grid.lines()[k][index[k]];
          const double       scale     = (ends[1] - ends[0]) / soft_face.width;
          const FEFaceValuesBase<dim> &geometry = values.get_fe_face_values(0);
          for (unsigned int q = 0; q < weights.size(); ++q)
            {
              const Tensor<1, dim> wave =
                scale * geometry.inverse_jacobian(q)[k];
              weights[q] = geometry.JxW(q) == 0. ?
                             0. :
                             (soft_face.at_boundary ? boundary_factor : 1.) *
                               symbol(geometry.quadrature_point(q), wave) *
                               geometry.JxW(q) / wave.norm();
            }

          const unsigned int n        = matrix.indices.size(),
                             n_points = weights.size();
          DenseMatrix weighted(n_points, n);
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int q = 0; q < n_points; ++q)
              weighted(q, i) = jumps(i, q) * weights[q];
          matrix.values.reinit(n, n, true);
          multiply(Transpose::yes,
                   Transpose::no,
                   n,
                   n,
                   n_points,
                   1.,
                   &jumps(0, 0),
                   n_points,
                   weighted.column(0),
                   n_points,
                   0.,
                   &matrix.values(0, 0),
                   n);

          // Rounding must not spoil the symmetry.
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < i; ++j)
              matrix.values(j, i) = matrix.values(i, j);
          receive(matrix);
        }
  }

  template class FE_NormalDerivative<1>;
  template class FE_NormalDerivative<2>;
  template class FE_NormalDerivative<3>;
  template class JumpIntegrator<1>;
  template class JumpIntegrator<2>;
  template class JumpIntegrator<3>;
} // namespace SoftIGA::internal
