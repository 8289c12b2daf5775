#include "operators/line_rule.h"

#include <algorithm>
#include <cmath>

#include "spline/spline_quadrature.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** Longer runs would save few points, and cost Newton's method more. */
    constexpr unsigned int elements_per_run = 12;

    void
    end_point(LineRule &rule, const double point, const double weight)
    {
      rule.points.push_back(point);
      rule.weights.push_back(weight);
      for (SparseRows &shape : rule.shapes)
        shape.end_row();
    }

    void
    add_point(LineRule          &rule,
              const SplineBasis &basis,
              const unsigned int element,
              const double       s,
              const double       weight)
    {
      const KnotVector  &knots = basis.knot_vector();
      const unsigned int n     = basis.degree() + 1,
                         first = knots.first_function(element);
      const double h           = knots.width(element);
      double       values[3 * (max_degree + 1)], scale = 1.;
      basis.evaluate(element, s, rule.shapes.size() - 1, values);
      for (unsigned int k = 0; k < rule.shapes.size(); ++k, scale *= h)
        for (unsigned int i = 0; i < n; ++i)
          rule.shapes[k].add(first + i, values[k * n + i] / scale);
      end_point(rule, knots.break_points()[element] + s * h, weight);
    }

    void
    add_face(LineRule          &rule,
             const SplineBasis &basis,
             const unsigned int b,
             const double       width,
             const double       weight)
    {
      for (const auto &[function, value] : jump_at(basis, b, width))
        for (unsigned int k = 0; k < rule.shapes.size(); ++k)
          rule.shapes[k].merge(function, k == 0 ? value : 0.);
      rule.reach = basis.jump_reach();
      end_point(rule, basis.knot_vector().break_points()[b], weight);
    }
  } // namespace

  Functional
  jump_at(const SplineBasis &basis, const unsigned int b, const double width)
  {
    const KnotVector  &knots = basis.knot_vector();
    const unsigned int p = basis.degree(), n = basis.n_elements(),
                       order = basis.jump_order();
    SparseRows jump;
    const auto add_side = [&](const unsigned int element, const double sign) {
      double values[(max_degree + 1) * (max_degree + 1)];
      basis.evaluate(element, sign < 0. ? 1. : 0., order, values);
      const double scale = sign * std::pow(width / knots.width(element), order);
      for (unsigned int i = 0; i <= p; ++i)
        jump.merge(knots.first_function(element) + i,
                   scale * values[order * (p + 1) + i]);
    };
    if (b > 0 || basis.is_periodic())
      add_side((b + n - 1) % n, -1.);
    if (b < n)
      add_side(b, 1.);
    jump.end_row();
    return {jump.row(0).begin(), jump.row(0).end()};
  }

  LineRule::LineRule()
    : shapes(1)
  {
    shapes[0].add(0, 1.);
    end_point(*this, 0., 1.);
  }

  LineRule::LineRule(const SplineBasis &basis, const unsigned int order)
    : shapes(order + 1)
    , periodic(basis.is_periodic())
    , reach(basis.degree())
  {
    fold_as(basis);
  }

  void
  LineRule::fold_as(const SplineBasis &basis)
  {
    n_unknowns = basis.n_unknowns();
    folds.resize(basis.n_functions());
    for (unsigned int f = 0; f < folds.size(); ++f)
      folds[f] = basis.fold(f);
  }

  SparseRows
  LineRule::folded(const unsigned int derivative) const
  {
    SparseRows result;
    for (std::size_t q = 0; q < points.size(); ++q)
      {
        for (const auto &[function, value] : shapes[derivative].row(q))
          if (const Fold fold = folds[function]; fold.sign != 0)
            result.merge(fold.unknown, fold.sign * value);
        result.end_row();
      }
    return result;
  }

  BandedMatrix
  LineRule::matrix(const unsigned int         derivative,
                   const std::vector<double> &factors) const
  {
    const SparseRows shape = folded(derivative);
    BandedMatrix     result(n_unknowns, reach, periodic);
    for (std::size_t q = 0; q < points.size(); ++q)
      for (const auto &[i, test] : shape.row(q))
        for (const auto &[j, trial] : shape.row(q))
          result.add(i, j, factors[q] * weights[q] * test * trial);
    return result;
  }

  LineRule
  gauss_rule(const SplineBasis  &basis,
             const unsigned int  n_points,
             const unsigned int  order,
             const MassSoftness &softness)
  {
    const auto gauss = gauss_points(n_points);
    LineRule   rule(basis, order);
    auto       face = basis.soft_faces().begin();
    if (softness.eta == 0.)
      face = basis.soft_faces().end();
    else
      rule.reach = basis.jump_reach();

    for (unsigned int b = 0; b <= basis.n_elements(); ++b)
      {
        const auto heavy    = softness.heavy.find(b);
        const bool is_heavy = heavy != softness.heavy.end();
        if (face != basis.soft_faces().end() && face->break_point == b)
          {
            double weight = softness.eta * face->width;
            if (face->at_boundary)
              weight *= softness.boundary_factor;
            if (is_heavy)
              weight += heavy->second *
                        std::pow(basis.knot_vector().width(b) / face->width,
                                 2 * basis.jump_order());
            add_face(rule, basis, b, face->width, weight);
            ++face;
          }
        else if (is_heavy)
          add_face(rule, basis, b, basis.knot_vector().width(b), heavy->second);
        if (b < basis.n_elements())
          for (const auto &[s, weight] : gauss)
            add_point(rule, basis, b, s, weight * basis.knot_vector().width(b));
      }
    return rule;
  }

  TensorRule
  gauss_rules(const TensorSpace &space,
              const unsigned int n_points,
              const unsigned int order)
  {
    TensorRule rules;
    for (unsigned int d = 0; d < space.dimension(); ++d)
      rules[axis_of(d, space.dimension())] =
        gauss_rule(space.basis(d), n_points, order);
    return rules;
  }

  LineRule
  jump_rule(const SplineBasis &basis,
            const double       boundary_factor,
            const unsigned int order)
  {
    LineRule rule(basis, 0);
    rule.reach = basis.jump_reach();
    for (const SoftFace &face : basis.soft_faces())
      add_face(rule,
               basis,
               face.break_point,
               face.width,
               (face.at_boundary ? boundary_factor : 1.) *
                 (1. / std::pow(face.width, 2. * order - 1.)));
    return rule;
  }

  LineRule
  spline_rule(const SplineBasis         &basis,
              const unsigned int         order,
              const std::vector<double> &rough_points,
              const HeavyFaces          &heavy)
  {
    const KnotVector          &knots  = basis.knot_vector();
    const std::vector<double> &breaks = knots.break_points();
    const unsigned int         p      = basis.degree();
    std::vector<unsigned int>  ends   = basis.kinks();
    ends.insert(ends.end(), {0, basis.n_elements()});
    for (const double xi : rough_points)
      {
        // A point inside an element makes that element a run of its own.
        const unsigned int e = knots.find_element(xi);
        const double       s = (xi - breaks[e]) / knots.width(e);
        ends.insert(ends.end(),
                    {s < 1. - 1e-9 ? e : e + 1, s > 1e-9 ? e + 1 : e});
      }
    std::sort(ends.begin(), ends.end());

    const PointsAndWeights gauss = gauss_points(p + 1);
    LineRule               rule(basis, order);
    auto                   face = heavy.begin();
    const auto add = [&](const unsigned int e, const double s, const double w) {
      for (; face != heavy.end() && face->first <= e; ++face)
        add_face(
          rule, basis, face->first, knots.width(face->first), face->second);
      add_point(rule, basis, e, s, w);
    };
    for (unsigned int first = 0, last = 0; first < basis.n_elements();
         first = last)
      {
        const unsigned int left =
          *std::upper_bound(ends.begin(), ends.end(), first) - first;
        last =
          first + left / ((left + elements_per_run - 1) / elements_per_run);

        // A product of two derivatives has jump_order() - 1 - order continuous
        // ones of its own.
        const PointsAndWeights run =
          spline_gauss_points({&breaks[first], &breaks[last] + 1},
                              2 * p,
                              2 * p + 1 + order - basis.jump_order());
        for (const auto &[xi, weight] : run)
          {
            const unsigned int e = knots.find_element(xi);
            add(e, (xi - breaks[e]) / knots.width(e), weight);
          }
        for (unsigned int e = first; e < last && run.empty(); ++e)
          for (const auto &[s, weight] : gauss)
            add(e, s, weight * knots.width(e));
      }
    return rule;
  }

  LineRule
  sparse_rule(const SplineBasis &basis)
  {
    const KnotVector &knots = basis.knot_vector();
    const auto        whole = gauss_points(knots.degree() + 1),
               few     = gauss_points(knots.degree() + 2 - basis.jump_order());
    const auto is_kink = [&](const unsigned int b) {
      return std::binary_search(basis.kinks().begin(), basis.kinks().end(), b);
    };
    LineRule rule(basis, 1);
    for (unsigned int e = 0; e < basis.n_elements(); ++e)
      for (const auto &[s, weight] : is_kink(e) || is_kink(e + 1) ? whole : few)
        add_point(rule, basis, e, s, weight * knots.width(e));
    return rule;
  }

  LineRule
  point_rule(const SplineBasis &basis, const std::vector<double> &points)
  {
    const KnotVector &knots = basis.knot_vector();
    LineRule          rule(basis, 1);
    for (const double xi : points)
      {
        const unsigned int e = knots.find_element(xi);
        add_point(
          rule, basis, e, (xi - knots.break_points()[e]) / knots.width(e), 1.);
      }
    return rule;
  }
} // namespace SoftIGA::internal
