#ifndef softiga_operators_form_parts_h
#define softiga_operators_form_parts_h

#include "operators/line_rule.h"
#include "operators/patch_model.h"

namespace SoftIGA::internal
{
  /** How often to differentiate along each axis. */
  using Orders = std::array<unsigned int, 3>;

  /**
   * A form in parameter space. The chain rule writes a derivative by x as
   * D = sum_a T(D, a) d^a, with d^a the derivatives by the parameters. So the
   * product of d^a and d^b has the weight
   *
   *   |det DF| sum over terms of factor * coefficient * T(test, a) T(trial, b).
   *
   * Here a Derivative counts its orders by axis, not by coordinate.
   */
  struct ParametricForm
  {
    ParametricForm(const PatchModel &model, Form form);

    /** The T(physical, parametric) of the class comment. */
    struct ChainFactor
    {
      Orders physical, parametric;
    };

    /** Its indices are places among the coefficients and the chain factors. */
    struct Summand
    {
      double       factor;
      unsigned int coefficient, test, trial;

      bool
      operator==(const Summand &other) const
      {
        return factor == other.factor && coefficient == other.coefficient &&
               test == other.test && trial == other.trial;
      }
    };

    /** Terms with equal summands share a weight, as mirror images do. */
    struct Term
    {
      Derivative   test, trial;
      unsigned int weight;
    };

    std::vector<Coefficient>          coefficients;
    std::vector<ChainFactor>          chain;
    std::vector<std::vector<Summand>> weights;
    std::vector<Term>                 terms;

    /** The terms that @p keep accepts, with only their weights. */
    ParametricForm
    select(const std::function<bool(const Term &)> &keep) const;
  };

  /** The term of the mass that pairs the value of a @p component with itself.
   */
  ParametricForm
  own_mass(const PatchModel &model, unsigned int component);

  /** A form on one tensor grid. */
  struct FormPart
  {
    TensorRule     rules;
    ParametricForm form;
  };

  /** The rules of K and M, with derivatives up to @p order. */
  TensorRule
  volume_rules(const PatchModel &model, unsigned int order);

  /** One part for K or M, and one for each softened direction of S. */
  std::vector<FormPart>
  form_parts(const PatchModel &model, Form form);

  /**
   * The same form to the order of the splines, for smooth coefficients, on far
   * fewer points: those of spline_rule(), and along faces of factor_rule().
   * Mass softness has a part for each direction, so products of two jumps are
   * left out.
   */
  std::vector<FormPart>
  lean_form_parts(const PatchModel &model, Form form);
} // namespace SoftIGA::internal

#endif
