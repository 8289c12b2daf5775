#ifndef softiga_fe_grid_lines_h
#define softiga_fe_grid_lines_h

#include <softiga/spline/tensor_space.h>

#include <deal.II/grid/tria.h>

#include <vector>

namespace SoftIGA::internal
{
  /** The ascending coordinates of a tensor grid, one list a direction. */
  using GridLines = std::vector<std::vector<double>>;

  /** The grid of the elements of @p space. */
  GridLines
  break_points(const TensorSpace &space);

  /** Collective. Throws InputError unless the mesh is a tensor grid. */
  template <int dim>
  GridLines
  gather_grid_lines(const dealii::Triangulation<dim> &triangulation);

  /** Meshes the layers [first, last) of a grid, across its last direction. */
  template <int dim>
  void
  make_slab(const GridLines            &lines,
            unsigned int                first,
            unsigned int                last,
            dealii::Triangulation<dim> &triangulation);
} // namespace SoftIGA::internal

#endif
