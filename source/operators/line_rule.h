#ifndef softiga_operators_line_rule_h
#define softiga_operators_line_rule_h

#include "base/banded_matrix.h"
#include "operators/patch_model.h"
#include "operators/sparse_rows.h"

namespace SoftIGA::internal
{
  /**
   * Sum factorisation always works with three axes. The last direction, which
   * ranks and threads divide, is axis 2, and unused axes have length one.
   */
  constexpr unsigned int
  axis_of(const unsigned int direction, const unsigned int dimension)
  {
    return direction + 1 == dimension ? 2 : direction;
  }

  /**
   * A 1D quadrature with the B-splines at its points. A softened face is one
   * more point, whose "value" is h^k times the jump of the first derivative
   * k that jumps, and whose derivatives are zero. The default rule is that of
   * an unused axis.
   */
  struct LineRule
  {
    LineRule();

    /** A rule with no points yet, for derivatives up to this @p order. */
    LineRule(const SplineBasis &basis, unsigned int order);

    /** Ascending. */
    std::vector<double> points;
    std::vector<double> weights;

    /** As [derivative][point][B-spline], with one pattern. */
    std::vector<SparseRows> shapes;

    std::vector<Fold> folds      = {{0, 1}};
    unsigned int      n_unknowns = 1;
    bool              periodic   = false;

    /** How far apart two unknowns that share a point can be. */
    unsigned int reach = 0;

    /** Takes the unknowns of @p basis, which has the rule's B-splines. */
    void
    fold_as(const SplineBasis &basis);

    /** shapes[derivative] as [point][unknown]. */
    SparseRows
    folded(unsigned int derivative) const;

    /** The matrix of one @p derivative, weighted by one factor a point. */
    BandedMatrix
    matrix(unsigned int derivative, const std::vector<double> &factors) const;
  };

  using TensorRule = std::array<LineRule, 3>;

  /** A linear functional of a 1D spline, by its factor for some B-splines. */
  using Functional = std::vector<SparseRows::Entry>;

  /** The jump at break point @p b, times @p width to the power of its order. */
  Functional
  jump_at(const SplineBasis &basis, unsigned int b, double width);

  /**
   * @p n_points Gauss points an element, with derivatives up to @p order, and
   * the faces that @p softness weights.
   */
  LineRule
  gauss_rule(const SplineBasis  &basis,
             unsigned int        n_points,
             unsigned int        order    = 1,
             const MassSoftness &softness = {});

  /** gauss_rule() in each direction. */
  TensorRule
  gauss_rules(const TensorSpace &space,
              unsigned int       n_points,
              unsigned int       order = 1);

  /**
   * The softened faces, with the weight h^(1 - 2 order) that they have in S
   * for a stiffness with derivatives of this @p order.
   */
  LineRule
  jump_rule(const SplineBasis &basis,
            double             boundary_factor,
            unsigned int       order = 1);

  /**
   * A rule that is exact for the products of two B-splines, or of derivatives
   * up to @p order, with about (degree + 1 + order) / 2 points an element. It
   * follows a weight as well as gauss_rule() does only if that is smooth
   * between the kinks and the @p rough_points. Each of the @p heavy faces is
   * one more point.
   */
  LineRule
  spline_rule(const SplineBasis         &basis,
              unsigned int               order,
              const std::vector<double> &rough_points,
              const HeavyFaces          &heavy);

  /**
   * Just enough Gauss points to see each spline. They crowd at ends and kinks,
   * where the elements get the whole rule.
   */
  LineRule
  sparse_rule(const SplineBasis &basis);

  /** The @p points, each with weight one. */
  LineRule
  point_rule(const SplineBasis &basis, const std::vector<double> &points);
} // namespace SoftIGA::internal

#endif
