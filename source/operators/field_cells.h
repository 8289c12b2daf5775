#ifndef softiga_operators_field_cells_h
#define softiga_operators_field_cells_h

#include <softiga/geometry/nurbs_patch.h>

#include <functional>

#include "base/field_bounds.h"
#include "operators/grid_geometry.h"

namespace SoftIGA::internal
{
  /** A box of parameters. On a side, it is flat in one direction. */
  struct Cell
  {
    Coordinates lower = {}, upper = {};

    /** The whole of a patch of this @p dimension. */
    static Cell
    whole(unsigned int dimension);

    double
    width(const unsigned int d) const
    {
      return upper[d] - lower[d];
    }

    /** The point at this @p fraction of each direction. */
    Coordinates
    at(double fraction) const;

    /** The part between @p a and @p b of direction @p d. */
    Cell
    part(unsigned int d, double a, double b) const;
  };

  /** Gauss's rule on a cell, by axis. A flat direction has a single point. */
  struct CellRule
  {
    CellRule(const Cell &cell, unsigned int dimension, unsigned int n_points);

    Grid points, weights;
  };

  /**
   * Finds the cells of a patch on which a field is rough, in the sense of
   * FieldBounds, and splits them. C++ code is rough where two rules disagree.
   */
  class FieldCells
  {
  public:
    struct Finding : FieldBounds::Verdict
    {
      Cell cell;
      bool is_rough;

      /** The direction to split, unless the cell is too narrow for that. */
      std::optional<unsigned int> direction;

      /** Where to halve it: at a knot of the map, if it holds one. */
      double middle;

      /** Roughly its physical length, area or volume. */
      double measure;
    };

    /** Where the cause of a finding has its level, along the direction. */
    struct Crossing
    {
      Coordinates xi;

      /** How far to either side rounding and the geometry may move it. */
      double margin;

      /** Whether it follows a parameter line or plane through the cell. */
      bool is_aligned;
    };

    /**
     * The @p field on a @p patch, which must outlive this, in its @p region at
     * this @p time. It is one of @p n_patches, which share the sampling.
     */
    FieldCells(const NurbsPatch  &patch,
               const Region      &region,
               const ScalarField &field,
               double             time,
               std::size_t        n_patches);

    bool
    is_expression() const
    {
      return bounds.has_value();
    }

    Finding
    examine(const Cell &cell) const;

    /**
     * Calls @p visit on blocks of the elements between the mesh @p lines, which
     * together make up the cell @p within. The rough ones are single elements.
     */
    void
    for_each_block(const Cell                                       &within,
                   const std::array<const std::vector<double> *, 3> &lines,
                   const std::function<void(const Finding &)> &visit) const;

    std::optional<Crossing>
    find_crossing(const Finding &finding) const;

    /** The two sides of a @p crossing that is aligned, or else the halves. */
    static std::array<Cell, 2>
    split(const Finding &finding, const std::optional<Crossing> &crossing);

    /** The means over the parameters of |f|, 1 / |f|, f and f^2. */
    std::array<double, 4>
    means(const Cell &cell, unsigned int n_points) const;

    double
    value(const Coordinates &xi) const;

    Coordinates
    point(const Coordinates &xi) const;

    const NurbsPatch &patch;
    const ScalarField field;
    const double      time;

  private:
    FieldBounds::Cell
    sample(const Cell &cell) const;

    void
    compare_rules(Finding &finding) const;

    std::optional<FieldBounds> bounds;

    /** The box around the control points. */
    std::array<Interval, 3> hull;

    /** The least difference of parameters that coordinates can tell. */
    Coordinates resolution = {};

    /** The largest coordinate. */
    double extent;

    /** The largest share of the patch that one sampling may clear. */
    double largest_sampled;
  };
} // namespace SoftIGA::internal

#endif
