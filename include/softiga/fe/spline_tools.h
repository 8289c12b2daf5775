#ifndef softiga_fe_spline_tools_h
#define softiga_fe_spline_tools_h

#include <softiga/fe/spline_space.h>

#include <deal.II/base/function.h>
#include <deal.II/fe/component_mask.h>

/*
 * The counterparts of VectorTools for a SplineSpace. Each is collective, uses
 * the space's mapping, and converges at the full order, p + 1. A function has
 * as many components as the element. A vector is one of the DoFHandler, which
 * has its size already and no ghost entries.
 */
namespace SoftIGA
{
  namespace internal
  {
    template <int dim>
    std::vector<double>
    projected_coefficients(const SplineSpace<dim>      &space,
                           const dealii::Function<dim> &function);

    template <int dim>
    std::vector<double>
    interpolated_coefficients(const SplineSpace<dim>      &space,
                              const dealii::Function<dim> &function);
  } // namespace internal

  /** The L2 projection into the space, with the element's conditions. */
  template <int dim, typename VectorType>
  void
  project(const SplineSpace<dim>      &space,
          const dealii::Function<dim> &function,
          VectorType                  &vector)
  {
    space.layout().write(internal::projected_coefficients(space, function),
                         vector);
  }

  /**
   * The spline that equals @p function at the Greville points. As with
   * VectorTools::interpolate(), no condition but periodicity is imposed.
   */
  template <int dim, typename VectorType>
  void
  interpolate(const SplineSpace<dim>      &space,
              const dealii::Function<dim> &function,
              VectorType                  &vector)
  {
    space.layout().write(internal::interpolated_coefficients(space, function),
                         vector);
  }

  /**
   * Fixes each B-spline that is not zero on the faces with this @p boundary_id,
   * by projecting @p function there. Call it between make_constraints() and
   * close(). It replaces the zero values of a Dirichlet side, and where two
   * calls meet, the later one holds. Periodic sides are skipped.
   *
   * Throws InputError if no face has the id, or for OutlierRemoval::strong,
   * whose basis cannot hold boundary values.
   */
  template <int dim>
  void
  constrain_boundary_values(
    const SplineSpace<dim>            &space,
    dealii::types::boundary_id         boundary_id,
    const dealii::Function<dim>       &function,
    dealii::AffineConstraints<double> &constraints,
    const dealii::ComponentMask       &components = dealii::ComponentMask());
} // namespace SoftIGA

#endif
