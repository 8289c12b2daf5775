#ifndef softiga_fe_make_mesh_h
#define softiga_fe_make_mesh_h

#include <softiga/spline/tensor_space.h>

#include <deal.II/grid/tria.h>

namespace SoftIGA
{
  /**
   * Fills an empty @p triangulation with one cell for each element of @p space.
   * The sides x0, x1, y0, y1, z0, z1 get the boundary ids 0 to 5.
   */
  template <int dim>
  void
  make_mesh(const TensorSpace          &space,
            dealii::Triangulation<dim> &triangulation);
} // namespace SoftIGA

#endif
