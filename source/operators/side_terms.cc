#include "operators/side_terms.h"

#include <algorithm>
#include <cmath>

#include "base/dense_matrix.h"
#include "base/format.h"
#include "operators/flux_term.h"

namespace SoftIGA::internal
{
  namespace
  {
    constexpr const char *robin_entry = "Equation/Robin coefficient";

    /**
     * The integral of |F u|^2 over a @p side, where root(xi) gives F as
     * [output][component].
     */
    SurfaceTerm
    side_term(const DomainModel &model,
              const PatchSide   &side,
              const bool         is_softened,
              const std::function<SmallMatrix(const Coordinates &)> &root)
    {
      const unsigned int normal = side.side / 2, n = model.n_components();
      SurfaceTerm::Face  face{side.patch, normal, directions_along(normal), {}};
      for (unsigned int t = 0; t + 1 < model.dimension(); ++t)
        face.rules[t] =
          gauss_rule(model.patches[side.patch].space.basis(face.directions[t]),
                     model.degree() + 1,
                     0,
                     is_softened ? model.patches[side.patch].mass_softness(
                                     face.directions[t]) :
                                   MassSoftness());

      const Bank  bank = Bank::of(model, side);
      SurfaceTerm term{{face}, {}, {}, {}};
      for (unsigned int c = 0; c < n; ++c)
        {
          term.traces.push_back({0, c, bank.functional(model, 0)});
          term.features.push_back({c, {}});
        }

      const std::size_t n_points = term.n_points(),
                        n_v      = face.rules[1].points.size();
      term.factors.resize(n_points * n * n);
      for (std::size_t q = 0; q < n_points; ++q)
        {
          Coordinates xi          = {};
          xi[normal]              = bank.position(model);
          xi[face.directions[0]]  = face.rules[0].points[q / n_v];
          xi[face.directions[1]]  = face.rules[1].points[q % n_v];
          const SmallMatrix f     = root(xi);
          const double      scale = std::sqrt(face.rules[0].weights[q / n_v] *
                                         face.rules[1].weights[q % n_v]);
          for (std::size_t o = 0; o < n; ++o)
            for (std::size_t c = 0; c < n; ++c)
              term.factors[(o * n + c) * n_points + q] = scale * f[o][c];
        }
      return term;
    }

    std::vector<PatchSide>
    sides_with(const DomainModel &model, bool SideCondition::*const flag)
    {
      std::vector<PatchSide> sides;
      for (unsigned int p = 0; p < model.patches.size(); ++p)
        for (unsigned int s = 0; s < 2 * model.dimension(); ++s)
          if (const SideCondition &side = model.patches[p].sides[s];
              side.is_outer && side.*flag)
            sides.push_back({p, s});
      return sides;
    }

    SurfaceTerm
    spring_term(const DomainModel &model,
                const PatchSide   &side,
                const ScalarField &coefficient)
    {
      // Along the side this is a mass, and is softened as those in K are.
      const SpringWeight weight(model.patches[side.patch], coefficient);
      return side_term(model, side, true, [&](const Coordinates &xi) {
        SmallMatrix f = {};
        f[0][0] = f[1][1] = f[2][2] = std::sqrt(weight(side.side / 2, xi));
        return f;
      });
    }
  } // namespace

  SpringWeight::SpringWeight(const PatchModel  &model,
                             const ScalarField &coefficient)
    : model(model)
    , field(model.region.bind(coefficient, robin_entry))
  {
  }

  double
  SpringWeight::operator()(const unsigned int normal, Coordinates xi) const
  {
    const unsigned int dim              = model.space.dimension();
    xi[normal]                          = std::round(xi[normal]);
    const NurbsPatch::Derivatives map   = model.patch.evaluate(xi);
    const double                  value = field(map.point);
    if (!std::isfinite(value) || value < 0.)
      throw InputError(robin_entry,
                       join("The coefficient is ",
                            std::isnan(value) ? "not a number" : join(value),
                            " at ",
                            describe_point(map.point, dim),
                            ". It must be finite and not negative on the "
                            "robin sides."));

    // The area is the length of the cross product of the side's tangents.
    const auto tangent = [&](const unsigned int t, const unsigned int i) {
      const unsigned int d = directions_along(normal)[t];
      return i < dim && d < dim ? map.jacobian[i][d] : (i == d ? 1. : 0.);
    };
    const auto cross = [&](const unsigned int i, const unsigned int j) {
      return tangent(0, i) * tangent(1, j) - tangent(0, j) * tangent(1, i);
    };
    return value * std::hypot(cross(0, 1), cross(1, 2), cross(2, 0));
  }

  std::vector<SurfaceTerm>
  spring_terms(const DomainModel &model, const ScalarField &coefficient)
  {
    std::vector<SurfaceTerm> terms;
    for (const PatchSide &side : sides_with(model, &SideCondition::is_robin))
      terms.push_back(spring_term(model, side, coefficient));
    return terms;
  }

  std::vector<SurfaceTerm>
  dashpot_terms(const DomainModel &model)
  {
    const int                n = model.n_components();
    std::vector<SurfaceTerm> terms;
    for (const PatchSide &side :
         sides_with(model, &SideCondition::is_absorbing))
      terms.push_back(side_term(model, side, false, [&](Coordinates xi) {
        // The root of the mass weight times G_kk is Z times the area.
        const unsigned int k = side.side / 2;
        xi[k] += (1. - 1e-4) * (side.side % 2 - xi[k]);
        const PointWeights here(model.patches[side.patch], xi);
        DenseMatrix        g(n, n);
        for (int i = 0; i < n; ++i)
          for (int j = 0; j < n; ++j)
            g(i, j) = here.stiffness[k][k][i][j];
        const std::vector<double> values = diagonalize(g);
        SmallMatrix               f      = {};
        for (int o = 0; o < n; ++o)
          for (int c = 0; c < n; ++c)
            f[o][c] =
              std::pow(here.mass * std::max(values[o], 0.), 0.25) * g(c, o);
        return f;
      }));
    return terms;
  }

  DomainModel
  without_slack_springs(DomainModel model, const ScalarField &coefficient)
  {
    for (const PatchSide &side : sides_with(model, &SideCondition::is_robin))
      {
        const std::vector<double> factors =
          spring_term(model, side, coefficient).factors;
        model.patches[side.patch].sides[side.side].is_robin =
          *std::max_element(factors.begin(), factors.end()) > 0.;
      }
    return model;
  }

  std::vector<double>
  apply_side_terms(const DomainModel              &model,
                   const std::vector<SurfaceTerm> &terms,
                   const std::vector<double>      &coefficients)
  {
    const std::vector<std::size_t> first = model.first_coefficients();
    std::vector<double>            result(coefficients.size());
    for (const SurfaceTerm &term : terms)
      {
        const SurfaceTerm::Face &face  = term.faces[0];
        const TensorSpace       &space = model.patches[face.patch].space;
        const std::array<unsigned int, 3> size = functions_by_direction(space);
        const std::array<std::size_t, 3>  stride = {
           {1, size[0], std::size_t(size[0]) * size[1]}};
        const std::size_t n = term.traces.size(), n_points = term.n_points(),
                          n_v = face.rules[1].points.size();

        // Calls visit(component, coefficient, value) on what is alive at q.
        const auto for_splines = [&](const std::size_t q, const auto &visit) {
          for (std::size_t c = 0; c < n; ++c)
            for (const auto &i : term.traces[c].functional)
              for (const auto &j : face.rules[0].shapes[0].row(q / n_v))
                for (const auto &k : face.rules[1].shapes[0].row(q % n_v))
                  visit(c,
                        first[face.patch] + c * space.n_coefficients() +
                          i.column * stride[face.normal] +
                          j.column * stride[face.directions[0]] +
                          k.column * stride[face.directions[1]],
                        i.value * j.value * k.value);
        };
        for (std::size_t q = 0; q < n_points; ++q)
          {
            Coordinates u = {}, force = {};
            for_splines(q, [&](const auto c, const auto i, const double value) {
              u[c] += value * coefficients[i];
            });
            for (std::size_t o = 0; o < n; ++o)
              for (std::size_t c = 0; c < n; ++c)
                for (std::size_t d = 0; d < n; ++d)
                  force[c] += term.factors[(o * n + c) * n_points + q] *
                              term.factors[(o * n + d) * n_points + q] * u[d];
            for_splines(q, [&](const auto c, const auto i, const double value) {
              result[i] += value * force[c];
            });
          }
      }
    return result;
  }
} // namespace SoftIGA::internal
