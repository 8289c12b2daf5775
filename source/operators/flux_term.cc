#include "operators/flux_term.h"

#include <cmath>

#include "operators/side_terms.h"

namespace SoftIGA::internal
{
  namespace
  {
    const KnotVector &
    knots_of(const DomainModel &model, const Bank &bank)
    {
      return model.patches[bank.patch]
        .space.basis(bank.direction)
        .knot_vector();
    }

    /** Overwrites the lower triangle of @p a with its Cholesky factor. */
    void
    factorize(SmallMatrix &a, const unsigned int n)
    {
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = j; i < n; ++i)
          {
            for (unsigned int k = 0; k < j; ++k)
              a[i][j] -= a[i][k] * a[j][k];
            a[i][j] = i == j ? std::sqrt(a[i][j]) : a[i][j] / a[j][j];
          }
    }

    /** The faces of @p surface, with points that coincide. */
    std::vector<SurfaceTerm::Face>
    faces_of(const DomainModel &model, const FluxSurface &surface)
    {
      std::vector<SurfaceTerm::Face> faces;
      for (const Bank &bank : surface.banks)
        {
          SurfaceTerm::Face face{bank.patch,
                                 bank.direction,
                                 directions_along(surface.banks[0].direction),
                                 {}};
          for (unsigned int t = 0; t + 1 < model.dimension(); ++t)
            if (const unsigned int d = face.directions[t]; faces.empty())
              // The flux vanishes at every point, so it needs no exact rule.
              face.rules[t] =
                sparse_rule(model.patches[bank.patch].space.basis(d));
            else
              {
                std::vector<double> points = faces[0].rules[t].points;
                for (double &xi : points)
                  xi = surface.joint.reversed[d] ? 1. - xi : xi;
                face.directions[t] = surface.joint.direction[d];
                face.rules[t] =
                  point_rule(model.patches[bank.patch].space.basis(
                               face.directions[t]),
                             points);
              }
          faces.push_back(std::move(face));
        }
      return faces;
    }
  } // namespace

  Bank
  Bank::of(const DomainModel &model, const PatchSide &side)
  {
    const unsigned int n =
      model.patches[side.patch].space.basis(side.side / 2).n_elements();
    return {side.patch,
            side.side / 2,
            side.side % 2 * n,
            side.side % 2 == 0 ? Side::right : Side::left};
  }

  std::optional<unsigned int>
  Bank::first_knot(const DomainModel &model) const
  {
    const SplineBasis &basis = model.patches[patch].space.basis(direction);
    const unsigned int knot =
      side == Side::right ? break_point + 1 : break_point - 1;
    if (knot % basis.n_elements() == 0 ||
        std::binary_search(basis.kinks().begin(), basis.kinks().end(), knot))
      return std::nullopt;
    return knot;
  }

  double
  Bank::position(const DomainModel &model) const
  {
    const KnotVector &knots = knots_of(model, *this);
    return knots.break_points()[break_point] +
           (side == Side::right ? 1e-3 : -1e-3) * knots.width(element());
  }

  Functional
  Bank::functional(const DomainModel &model, const unsigned int order) const
  {
    const KnotVector  &knots = knots_of(model, *this);
    const unsigned int n     = knots.degree() + 1;
    double             values[2 * (max_degree + 1)];
    model.patches[patch].space.basis(direction).evaluate(
      element(), side == Side::right ? 0. : 1., order, values);
    Functional result;
    for (unsigned int i = 0; i < n; ++i)
      result.push_back(
        {knots.first_function(element()) + i,
         values[order * n + i] / (order == 0 ? 1. : knots.width(element()))});
    return result;
  }

  PointWeights::PointWeights(const PatchModel &model, const Coordinates &xi)
    : map(model.patch.evaluate(xi))
  {
    const unsigned int dim = model.space.dimension();
    for (unsigned int i = 0; i < dim; ++i)
      std::copy_n(map.jacobian[i].begin(), dim, gradients[i].begin());
    volume = std::abs(invert(gradients, dim));

    const auto values_of = [&](const BilinearForm &form) {
      std::vector<double> values;
      for (const Coefficient &coefficient : form.coefficients)
        values.push_back(
          volume *
          coefficient.checked(coefficient.field(map.point), map.point, dim));
      return values;
    };
    const auto chain = [&](const Derivative &u, const unsigned int k) {
      if (k == 3 || u.order() != 1)
        return k == 3 && u.order() == 0 ? 1. : 0.;
      return k < dim ? gradients[k][u.orders[1] + 2 * u.orders[2]] : 0.;
    };

    std::vector<double> values = values_of(model.equation.stiffness);
    for (const BilinearForm::Term &term : model.equation.stiffness.terms)
      for (unsigned int k = 0; k < 4; ++k)
        if (const double test =
              term.factor * values[term.coefficient] * chain(term.test, k);
            test != 0.)
          for (unsigned int l = 0; l < 4; ++l)
            stiffness[k][l][term.test.component][term.trial.component] +=
              test * chain(term.trial, l);
    values = values_of(model.equation.mass);
    for (const BilinearForm::Term &term : model.equation.mass.terms)
      if (term.test.component == 0 && term.trial.component == 0)
        mass += term.factor * values[term.coefficient];
  }

  SurfaceTerm
  flux_term(const DomainModel &model,
            const FluxSurface &surface,
            const double       constant)
  {
    SurfaceTerm term;
    term.faces = faces_of(model, surface);

    // Each feature, with the parameter by which it differentiates.
    std::vector<unsigned int> parameters;
    for (unsigned int f = 0; f < term.faces.size(); ++f)
      for (unsigned int c = 0; c < model.n_components(); ++c)
        {
          const unsigned int slope = term.traces.size(), value = slope + 1;
          term.traces.push_back({f, c, surface.banks[f].functional(model, 1)});
          term.traces.push_back({f, c, surface.banks[f].functional(model, 0)});
          term.features.push_back({slope, {}});
          parameters.push_back(surface.banks[f].direction);
          for (unsigned int t = 0; t + 1 < model.dimension(); ++t)
            {
              term.features.push_back({value, {{1 - t, t}}});
              parameters.push_back(term.faces[f].directions[t]);
            }
          for (const BilinearForm::Term &mixed :
               model.patches[term.faces[f].patch].equation.stiffness.terms)
            if (parameters.back() != 3 &&
                (!surface.spring.is_zero() ||
                 (mixed.test.order() == 1 &&
                  mixed.trial == Derivative::value(c))))
              {
                term.features.push_back({value, {}});
                parameters.push_back(3);
              }
        }

    const std::vector<unsigned int> &free = surface.components;
    const std::size_t n = term.n_points(), n_features = term.features.size(),
                      n_v = term.faces[0].rules[1].points.size();
    term.factors.resize(free.size() * n_features * n);
    const SpringWeight        spring_at(model.patches[surface.banks[0].patch],
                                 surface.spring);
    std::vector<PointWeights> weights;
    for (std::size_t q = 0; q < n; ++q)
      {
        const std::array<std::size_t, 2> index     = {{q / n_v, q % n_v}};
        SmallMatrix                      inverse_q = {};
        weights.clear();
        for (unsigned int f = 0; f < term.faces.size(); ++f)
          {
            const Bank &bank   = surface.banks[f];
            Coordinates xi     = {};
            xi[bank.direction] = bank.position(model);
            for (unsigned int t = 0; t + 1 < model.dimension(); ++t)
              xi[term.faces[f].directions[t]] =
                term.faces[f].rules[t].points[index[t]];
            PointWeights &here =
              weights.emplace_back(model.patches[bank.patch], xi);
            const SmallMatrix &g =
              here.stiffness[bank.direction][bank.direction];
            const double scale =
              here.mass *
              std::pow(knots_of(model, bank).width(bank.element()), 3);
            for (unsigned int i = 0; i < free.size(); ++i)
              for (unsigned int j = 0; j < free.size(); ++j)
                for (const unsigned int m : free)
                  inverse_q[i][j] += g[free[i]][m] * (g[m][free[j]] / scale);
            if (surface.spring.is_zero())
              continue;

            const double spring = spring_at(bank.direction, xi),
                         relief = spring_relief * constant * spring *
                                  knots_of(model, bank).width(bank.element()) /
                                  scale;
            for (unsigned int i = 0; i < free.size(); ++i)
              {
                here.stiffness[bank.direction][3][free[i]][free[i]] +=
                  bank.side == Side::left ? spring : -spring;
                for (unsigned int j = 0; j < free.size(); ++j)
                  inverse_q[i][j] += relief * g[free[i]][free[j]];
              }
          }

        // With 1 / Q = L L^T, the outputs are L^-1 t.
        factorize(inverse_q, free.size());
        const double root =
          std::sqrt(constant * term.faces[0].rules[0].weights[index[0]] *
                    term.faces[0].rules[1].weights[index[1]]);
        for (std::size_t f = 0; f < n_features; ++f)
          {
            const SurfaceTerm::Trace &trace =
              term.traces[term.features[f].trace];
            const Bank &bank   = surface.banks[trace.face];
            const auto  factor = [&](const unsigned int output) -> double  &{
              return term.factors[(output * n_features + f) * n + q];
            };
            for (unsigned int i = 0; i < free.size(); ++i)
              {
                double flux =
                  (bank.side == Side::left ? root : -root) *
                  weights[trace.face].stiffness[bank.direction][parameters[f]]
                                               [free[i]][trace.component];
                for (unsigned int j = 0; j < i; ++j)
                  flux -= inverse_q[i][j] * factor(j);
                factor(i) = flux / inverse_q[i][i];
              }
          }
      }
    return term;
  }
} // namespace SoftIGA::internal
